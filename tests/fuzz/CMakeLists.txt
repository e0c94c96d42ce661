include(GoogleTest)

set(source ${PROJECT_SOURCE_DIR}/plugin/source)
set(readers array_data array_field array_layout axis_fit clock_time csv_array csv_cells csv_data
  csv_header csv_sampling csv_series csv_table data_file line_reader npy_data resampling selection
  stored_array units)
list(TRANSFORM readers REPLACE ".+" "${source}/data/\\0.cc")
foreach(reader case/constants case/data_items case/mistakes case/parameters case/paths
    case/point_tables case/prm_file case/tree_file case/values checkpoint/history_format
    mesh/cell_list mesh/gmsh study/combinations)
  list(APPEND readers ${source}/${reader}.cc)
endforeach()

# The preset `fuzz` builds this.
if(CMAKE_CXX_FLAGS MATCHES "fuzzer-no-link")
  add_executable(fuzzer libfuzzer.cc targets.cc ${readers})
  tgm_compile_in_batches(fuzzer)
  target_link_libraries(fuzzer PRIVATE tgm_internal tgm_boost -fsanitize=fuzzer)
  return()
endif()

add_executable(input_tests export_test.cc property_test.cc resampling_test.cc table_test.cc
  targets.cc ${readers})
tgm_compile_in_batches(input_tests)
target_link_libraries(input_tests PRIVATE tgm_internal tgm_boost GTest::gtest_main)
target_compile_definitions(input_tests PRIVATE SEEDS="${CMAKE_CURRENT_SOURCE_DIR}/seeds")
# These need no speed, and compile much faster this way.
target_compile_options(input_tests PRIVATE -O0)
gtest_discover_tests(input_tests DISCOVERY_MODE PRE_TEST)
