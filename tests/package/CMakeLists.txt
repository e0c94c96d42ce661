add_test(NAME package COMMAND Python3::Interpreter -B -m unittest -v test_package
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
set(environment ${test_environment} TGM_BUILD=${PROJECT_BINARY_DIR}
  CMAKE_BUILD_TYPE=$<CONFIG> CMAKE_CXX_COMPILER_LAUNCHER=${CMAKE_CXX_COMPILER_LAUNCHER}
  "CMAKE_GENERATOR=Unix Makefiles" MPIEXEC=${MPIEXEC_EXECUTABLE}
  CXX=${CMAKE_CXX_COMPILER} CXXFLAGS=${CMAKE_CXX_FLAGS} DEAL_II_DIR=${DEAL_II_PATH})
set_tests_properties(package PROPERTIES ENVIRONMENT "${environment}")

# Each public header compiles on its own, and those of TGM::core without deal.II's flags.
file(GLOB headers CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/plugin/include
  ${PROJECT_SOURCE_DIR}/plugin/include/tgm/*.h)
foreach(header ${headers})
  cmake_path(GET header STEM name)
  file(CONFIGURE OUTPUT ${name}_alone.cc CONTENT "#include <${header}>\n")
  add_library(${name}_alone OBJECT ${CMAKE_CURRENT_BINARY_DIR}/${name}_alone.cc)
  if(name MATCHES "stepper|transfer")
    target_link_libraries(${name}_alone PRIVATE TGM::tgm)
  else()
    target_link_libraries(${name}_alone PRIVATE TGM::core)
  endif()
endforeach()

# Never built: it lists these sources in compile_commands.json, for clang-tidy.
file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/examples/*/*.cc */*.cc)
add_library(package_sources OBJECT EXCLUDE_FROM_ALL ${sources})
target_link_libraries(package_sources PRIVATE TGM::tgm)
