set(environment ${test_environment} TGM_BUILD=${PROJECT_BINARY_DIR}
  CMAKE_BUILD_TYPE=$<CONFIG> CMAKE_CXX_COMPILER_LAUNCHER=${CMAKE_CXX_COMPILER_LAUNCHER}
  "CMAKE_GENERATOR=Unix Makefiles"
  CXX=${CMAKE_CXX_COMPILER} "CXXFLAGS=${CMAKE_CXX_FLAGS}" DEAL_II_DIR=${DEAL_II_PATH}
  DEAL_II_BUILD_TYPE=${DEAL_II_BUILD_TYPE} TGM_WERROR=${TGM_WARNINGS_AS_ERRORS})
# Two tests build TGM again. ccache would follow the tests' own cache directory, and find nothing.
if(CCACHE_PROGRAM)
  execute_process(COMMAND ${CCACHE_PROGRAM} --get-config cache_dir
    OUTPUT_VARIABLE ccache_directory OUTPUT_STRIP_TRAILING_WHITESPACE)
  list(APPEND environment "CCACHE_DIR=${ccache_directory}")
endif()
foreach(suite package configuration)
  add_test(NAME ${suite} COMMAND Python3::Interpreter -B -m unittest -v test_${suite}
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${suite} PROPERTIES ENVIRONMENT "${environment}")
endforeach()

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
