# Makes an interface target with all that deal.II needs to compile and link.
#
# deal.II's debug and release libraries must never meet in one process, so this picks the one that
# deal_ii_setup_target would: the debug library for Debug builds, and else the release library.
# It names files, because deal.II's imported targets may be included only once.
function(tgm_add_dealii_target name)
  set(debug $<CONFIG:Debug>)
  if(NOT DEAL_II_BUILD_TYPE MATCHES Debug)
    set(debug 0)
  elseif(NOT DEAL_II_BUILD_TYPE MATCHES Release)
    set(debug 1)
  endif()
  add_library(${name} INTERFACE ${ARGN})
  target_include_directories(${name} SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS})
  target_compile_definitions(${name} INTERFACE ${DEAL_II_USER_DEFINITIONS}
    "$<${debug}:${DEAL_II_USER_DEFINITIONS_DEBUG}>")
  target_link_libraries(${name} INTERFACE
    "$<${debug}:${DEAL_II_LIBRARIES_DEBUG}>" "$<$<NOT:${debug}>:${DEAL_II_LIBRARIES_RELEASE}>")
endfunction()
