# One source makes a working plugin and each kind of broken one.
set(kinds working duplicate unresolved outdated)
check_linker_flag(CXX -Wl,--no-as-needed TGM_HAVE_NO_AS_NEEDED)
set(dealii_builds)
if(TARGET tgm_dealii AND TGM_HAVE_ELF AND TGM_HAVE_NO_AS_NEEDED)
  string(REGEX MATCHALL "Debug|Release" dealii_builds ${DEAL_II_BUILD_TYPE})
  string(TOLOWER "${dealii_builds}" dealii_builds)
  list(APPEND kinds ${dealii_builds})
endif()
foreach(kind ${kinds})
  add_library(plugin_${kind} MODULE test_plugin.cc)
  string(TOUPPER ${kind} macro)
  target_compile_definitions(plugin_${kind} PRIVATE PLUGIN_${macro})
  target_link_libraries(plugin_${kind} PRIVATE TGM::core)
endforeach()
foreach(build ${dealii_builds})
  string(TOUPPER ${build} upper_case)
  tgm_dealii_libraries(libraries ${upper_case})
  list(GET libraries 0 library)
  target_link_libraries(plugin_${build} PRIVATE -Wl,--no-as-needed ${library})
endforeach()

if(TARGET tgm_dealii)
  add_executable(parameter_handler parameter_handler.cc)
  target_link_libraries(parameter_handler PRIVATE tgm_dealii)
endif()

# The driver as it is without its optional libraries.
file(GLOB without CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/plugin/source/without/*.cc)
add_executable(bare_tgm ${without})
target_link_libraries(bare_tgm PRIVATE tgm_cli tgm_run)

if(TGM_HAVE_ELF)
  add_library(forgetful_disk MODULE forgetful_disk.cc)
  target_link_libraries(forgetful_disk PRIVATE ${CMAKE_DL_LIBS})
endif()

add_executable(solver_front solver_front.cc)
target_link_libraries(solver_front PRIVATE TGM::core)

file(GLOB suites CONFIGURE_DEPENDS test_*.py)
foreach(suite ${suites})
  string(REGEX REPLACE ".*/test_(.*)[.]py" "\\1" suite ${suite})
  add_test(NAME driver_${suite} COMMAND Python3::Interpreter -B -m unittest test_${suite}
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(driver_${suite} PROPERTIES ENVIRONMENT
    "${test_environment};TGM=$<TARGET_FILE:tgm>;BARE_TGM=$<TARGET_FILE:bare_tgm>;SOLVER_FRONT=$<TARGET_FILE:solver_front>;TGM_PLUGINS=${CMAKE_CURRENT_BINARY_DIR}")
endforeach()

# Runs every pair of features, of which the suite has a sample, and rewrites docs/combinations.md.
add_custom_target(combinations
  COMMAND ${CMAKE_COMMAND} -E env ${test_environment} TGM=$<TARGET_FILE:tgm>
    ${Python3_EXECUTABLE} -B all_pairs.py
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR} USES_TERMINAL VERBATIM)
add_dependencies(combinations tgm)
