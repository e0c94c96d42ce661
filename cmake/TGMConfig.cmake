# Defines TGM::core, and TGM::tgm if a supported deal.II is there. The components have the same names.
include(${CMAKE_CURRENT_LIST_DIR}/TGMTargets.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/TGMDealII.cmake)

tgm_find_dealii(_tgm_problem)
if(NOT _tgm_problem AND NOT TARGET TGM::tgm)
  tgm_add_dealii_target(TGM::tgm IMPORTED)
  target_link_libraries(TGM::tgm INTERFACE TGM::core)
elseif(NOT TARGET TGM::tgm AND NOT TGM_FIND_COMPONENTS AND NOT TGM_FIND_QUIETLY)
  # No error, since the project may need only the core. One that links TGM::tgm fails next.
  message(NOTICE "TGM: Leaving out TGM::tgm, because ${_tgm_problem}")
endif()

foreach(_tgm_component IN LISTS TGM_FIND_COMPONENTS)
  if(TARGET TGM::${_tgm_component})
    set(TGM_${_tgm_component}_FOUND TRUE)
  elseif(TGM_FIND_REQUIRED_${_tgm_component})
    set(TGM_FOUND FALSE)
    set(TGM_NOT_FOUND_MESSAGE
      "The component '${_tgm_component}' is missing. There are 'core' and 'tgm'. ${_tgm_problem}")
  endif()
endforeach()
unset(_tgm_problem)
