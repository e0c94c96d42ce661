add_test(NAME package COMMAND Python3::Interpreter -B -m unittest -v test_package
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
set(environment ${test_environment} TGM_BUILD=${PROJECT_BINARY_DIR}
  CMAKE_BUILD_TYPE=$<CONFIG> CMAKE_CXX_COMPILER_LAUNCHER=${CMAKE_CXX_COMPILER_LAUNCHER}
  "CMAKE_GENERATOR=Unix Makefiles" MPIEXEC=${MPIEXEC_EXECUTABLE}
  CXX=${CMAKE_CXX_COMPILER} CXXFLAGS=${CMAKE_CXX_FLAGS} DEAL_II_DIR=${DEAL_II_PATH})
set_tests_properties(package PROPERTIES ENVIRONMENT "${environment}")

# Never built: it lists these sources in compile_commands.json, for clang-tidy.
file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/examples/*/*.cc */*.cc)
add_library(package_sources OBJECT EXCLUDE_FROM_ALL ${sources})
target_link_libraries(package_sources PRIVATE TGM::tgm)
