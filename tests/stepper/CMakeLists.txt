# The references need no speed, and compile much faster this way.
add_library(dense_system STATIC dense_system.cc)
target_compile_options(dense_system PUBLIC $<$<NOT:$<CONFIG:Debug>>:-O1>)
# GCC misreads its own AVX-512 intrinsics in Eigen, which a deal.II with -march=native turns on.
if(DEAL_II_CXX_FLAGS MATCHES "-march|-mavx512")
  target_compile_options(dense_system PUBLIC $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
endif()
target_link_libraries(dense_system PUBLIC TGM::tgm Eigen3::Eigen GTest::gtest)

# One process, because loading deal.II takes longer than a test.
add_executable(stepper_tests test_system.cc application_test.cc exactness_test.cc
  fields_test.cc interface_test.cc memory_test.cc property_test.cc refusal_test.cc)
tgm_compile_in_batches(stepper_tests)
target_link_libraries(stepper_tests PRIVATE dense_system GTest::gtest_main)
add_test(NAME Stepper COMMAND stepper_tests)
set_tests_properties(Stepper PROPERTIES ENVIRONMENT "${test_environment}")

if(NOT DEAL_II_WITH_P4EST OR NOT MPI_CXX_FOUND)
  tgm_leave_out("the tests of distributed meshes" "they need MPI and a deal.II with p4est.")
  return()
endif()

add_executable(distributed_stepper_tests distributed_test.cc library_solver_test.cc)
tgm_compile_in_batches(distributed_stepper_tests)
target_link_libraries(distributed_stepper_tests PRIVATE dense_system GTest::gtest)
add_test(NAME Stepper.Ranks3
  COMMAND ${MPIEXEC_EXECUTABLE} -n 3 $<TARGET_FILE:distributed_stepper_tests>)
# Open MPI does not free all that it allocates, and its ranks crawl beside another test.
set_tests_properties(Stepper.Ranks3 PROPERTIES
  ENVIRONMENT "${test_environment};ASAN_OPTIONS=detect_leaks=0" TIMEOUT 600 RUN_SERIAL ON)
