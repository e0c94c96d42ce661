include(GoogleTest)

# The references need no speed, and compile much faster this way.
add_compile_options($<$<NOT:$<CONFIG:Debug>>:-O1>)

file(GLOB sources CONFIGURE_DEPENDS *.cc)
list(FILTER sources EXCLUDE REGEX "/(function_parser|transform)_test.cc")
add_executable(core_tests ${sources})
target_link_libraries(core_tests PRIVATE tgm_internal Boost::headers Eigen3::Eigen GTest::gtest_main)
gtest_discover_tests(core_tests DISCOVERY_MODE PRE_TEST
  PROPERTIES ENVIRONMENT "${test_environment}")

add_executable(function_parser_tests function_parser_test.cc)
target_link_libraries(function_parser_tests PRIVATE tgm_internal tgm_dealii GTest::gtest_main)
add_test(NAME Expressions.AgreeWithFunctionParser COMMAND function_parser_tests)

add_executable(transform_tests transform_test.cc)
target_link_libraries(transform_tests PRIVATE tgm_internal GTest::gtest)
foreach(ranks 1 3)
  add_test(NAME Transform.Ranks${ranks}
    COMMAND ${MPIEXEC_EXECUTABLE} --oversubscribe --allow-run-as-root -n ${ranks}
            $<TARGET_FILE:transform_tests>)
  # Open MPI does not free all that it allocates.
  set_tests_properties(Transform.Ranks${ranks} PROPERTIES
    ENVIRONMENT "${test_environment};ASAN_OPTIONS=detect_leaks=0" TIMEOUT 300)
endforeach()
