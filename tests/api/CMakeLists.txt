include(GoogleTest)

# These need no speed, and deal.II's headers compile much faster this way.
add_compile_options(-O0)

add_executable(api_tests complex_test.cc estimates_test.cc interpolate_test.cc model_test.cc
  semilinear_test.cc solver_test.cc source_rules_test.cc)
tgm_compile_in_batches(api_tests)
target_link_libraries(api_tests PRIVATE TGM::core GTest::gtest_main)
gtest_discover_tests(api_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
  PROPERTIES ENVIRONMENT "${test_environment}")

if(NOT TARGET tgm_dealii)
  return()
endif()

add_executable(transfer_tests transfer_test.cc)
target_link_libraries(transfer_tests PRIVATE TGM::tgm GTest::gtest_main)
gtest_discover_tests(transfer_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
  PROPERTIES ENVIRONMENT "${test_environment}")

set(page ${PROJECT_SOURCE_DIR}/docs/library.md)
add_custom_command(OUTPUT library_page.cc DEPENDS library_page.py ${page}
  COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/library_page.py ${page} library_page.cc)
add_executable(library_page library_page.cc)
target_link_libraries(library_page PRIVATE TGM::tgm)
add_test(NAME docs_library COMMAND library_page)
set_tests_properties(docs_library PROPERTIES ENVIRONMENT "${test_environment}")
