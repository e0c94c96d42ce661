# One source makes a working plugin and each kind of broken one.
foreach(kind working duplicate unresolved outdated other_build)
  add_library(plugin_${kind} MODULE test_plugin.cc)
  string(TOUPPER ${kind} macro)
  target_compile_definitions(plugin_${kind} PRIVATE PLUGIN_${macro})
  target_link_libraries(plugin_${kind} PRIVATE TGM::core)
  add_dependencies(plugin_${kind} tgm)
endforeach()
list(GET DEAL_II_LIBRARIES_DEBUG 0 debug_library)
list(GET DEAL_II_LIBRARIES_RELEASE 0 release_library)
target_link_libraries(plugin_other_build PRIVATE
  -Wl,--no-as-needed $<IF:$<CONFIG:Debug>,${release_library},${debug_library}>)

file(GLOB suites CONFIGURE_DEPENDS test_*.py)
foreach(suite ${suites})
  string(REGEX REPLACE ".*/test_(.*)[.]py" "\\1" suite ${suite})
  add_test(NAME driver_${suite} COMMAND Python3::Interpreter -B -m unittest test_${suite}
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(driver_${suite} PROPERTIES ENVIRONMENT
    "${test_environment};TGM=$<TARGET_FILE:tgm>;MPIEXEC=${MPIEXEC_EXECUTABLE};TGM_PLUGINS=${CMAKE_CURRENT_BINARY_DIR}")
endforeach()
