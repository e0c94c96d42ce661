# Defines TGM::core, and TGM::tgm if deal.II is there.
include(${CMAKE_CURRENT_LIST_DIR}/TGMTargets.cmake)

if(NOT deal.II_FOUND)
  find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
endif()
if(deal.II_FOUND AND NOT TARGET TGM::tgm)
  include(${CMAKE_CURRENT_LIST_DIR}/TGMDealII.cmake)
  tgm_add_dealii_target(TGM::tgm IMPORTED)
  target_link_libraries(TGM::tgm INTERFACE TGM::core)
endif()
