include(GoogleTest)

# The references need no speed, and compile much faster this way.
add_compile_options($<$<NOT:$<CONFIG:Debug>>:-O1>)

file(GLOB sources CONFIGURE_DEPENDS *.cc)
list(FILTER sources EXCLUDE REGEX "/(function_parser|mode_sums|transform)_test.cc")
# Sanitized, the multiprecision references would take minutes to compile and to run.
set_source_files_properties(mode_equation.cc weights_test.cc PROPERTIES
  COMPILE_OPTIONS "-fno-sanitize=all;-O1;-g0")
add_executable(core_tests ${sources})
tgm_compile_in_batches(core_tests)
target_link_libraries(core_tests PRIVATE tgm_internal tgm_boost Eigen3::Eigen GTest::gtest_main)
gtest_discover_tests(core_tests DISCOVERY_MODE PRE_TEST
  PROPERTIES ENVIRONMENT "${test_environment}")

if(TARGET tgm_dealii AND DEAL_II_WITH_MUPARSER)
  add_executable(function_parser_tests function_parser_test.cc)
  target_link_libraries(function_parser_tests PRIVATE tgm_internal tgm_dealii GTest::gtest_main)
  add_test(NAME Expressions.AgreeWithFunctionParser COMMAND function_parser_tests)
endif()

add_executable(transform_tests mode_sums_test.cc transform_test.cc)
target_link_libraries(transform_tests PRIVATE tgm_internal GTest::gtest)
add_test(NAME Transform.Ranks1 COMMAND transform_tests)
set(transform_tests Transform.Ranks1)
if(MPI_CXX_FOUND)
  target_link_libraries(transform_tests PRIVATE MPI::MPI_CXX)
  target_compile_definitions(transform_tests PRIVATE WITH_MPI)
  add_test(NAME Transform.Ranks3 COMMAND ${MPIEXEC_EXECUTABLE} -n 3 $<TARGET_FILE:transform_tests>)
  list(APPEND transform_tests Transform.Ranks3)
endif()
# Open MPI does not free all that it allocates.
set_tests_properties(${transform_tests} PROPERTIES
  ENVIRONMENT "${test_environment};ASAN_OPTIONS=detect_leaks=0" TIMEOUT 600)
# Narrower lanes than the processor's widest. Where it lacks a set, the next narrower one runs.
foreach(set none avx2)
  add_test(NAME Transform.Lanes.${set} COMMAND transform_tests)
  set_tests_properties(Transform.Lanes.${set} PROPERTIES
    ENVIRONMENT "${test_environment};ASAN_OPTIONS=detect_leaks=0;TGM_SIMD=${set}" TIMEOUT 600)
endforeach()
