include(GoogleTest)

add_executable(stepper_tests exactness_test.cc interface_test.cc refusal_test.cc)
target_compile_options(stepper_tests PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
target_link_libraries(stepper_tests PRIVATE TGM::tgm Eigen3::Eigen GTest::gtest_main)

# One process, because loading deal.II takes longer than a test.
add_test(NAME Stepper COMMAND stepper_tests)
set_tests_properties(Stepper PROPERTIES ENVIRONMENT "${test_environment}")

add_executable(stepper_benchmark benchmark.cc)
target_link_libraries(stepper_benchmark PRIVATE TGM::tgm)
