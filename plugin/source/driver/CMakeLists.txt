file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)

add_executable(tgm ${sources})
set_target_properties(tgm PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_compile_definitions(tgm PRIVATE TGM_VERSION="${PROJECT_VERSION}")
target_link_libraries(tgm PRIVATE
  tgm_internal tgm_dealii HDF5::HDF5 ZLIB::ZLIB Boost::program_options nlohmann_json::nlohmann_json)
