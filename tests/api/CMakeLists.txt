include(GoogleTest)

add_executable(api_tests solver_test.cc transfer_test.cc)
target_link_libraries(api_tests PRIVATE TGM::tgm GTest::gtest_main)
# These need no speed, and deal.II's headers compile much faster this way.
target_compile_options(api_tests PRIVATE -O0)
gtest_discover_tests(api_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
  PROPERTIES ENVIRONMENT "${test_environment}")
