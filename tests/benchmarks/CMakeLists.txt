add_executable(tgm_benchmarks main.cc leapfrog.cc ../unit/simulation.cc)
target_include_directories(tgm_benchmarks PRIVATE ../unit)
target_link_libraries(tgm_benchmarks PRIVATE tgm_internal tgm_fftw)
target_compile_definitions(tgm_benchmarks PRIVATE
  TGM_DRIVER="$<TARGET_FILE:tgm>"
  TGM_PARAMETERS="${CMAKE_CURRENT_SOURCE_DIR}/driven_wave.prm"
  TGM_OUTPUT="${CMAKE_CURRENT_BINARY_DIR}/output")
add_dependencies(tgm_benchmarks tgm)
