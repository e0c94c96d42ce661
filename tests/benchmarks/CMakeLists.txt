add_executable(empty_program empty_program.cc)
target_link_libraries(empty_program PRIVATE tgm_dealii)

add_executable(tgm_benchmarks
  bare_transforms.cc leapfrog.cc linear.cc main.cc measure.cc semilinear.cc whole_process.cc
  ../unit/simulation.cc)
target_include_directories(tgm_benchmarks PRIVATE ../unit)
target_link_libraries(tgm_benchmarks PRIVATE tgm_internal tgm_fftw Eigen3::Eigen)
target_compile_definitions(tgm_benchmarks PRIVATE
  TGM_DRIVER="$<TARGET_FILE:tgm>"
  TGM_EMPTY_PROGRAM="$<TARGET_FILE:empty_program>"
  TGM_ROOT="${PROJECT_SOURCE_DIR}"
  TGM_OUTPUT="${CMAKE_CURRENT_BINARY_DIR}/output")
add_dependencies(tgm_benchmarks tgm empty_program)

add_test(NAME Benchmarks.FillThePage
  COMMAND ${Python3_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/test_page.py ${PROJECT_BINARY_DIR})
# Open MPI does not free all that it allocates.
set_tests_properties(Benchmarks.FillThePage PROPERTIES
  ENVIRONMENT ASAN_OPTIONS=detect_leaks=0 TIMEOUT 600)
