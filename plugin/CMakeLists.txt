# The solver, without deal.II. Each folder uses only those before it.
set(core_sources)
foreach(folder base expression green spectral equation integrators)
  file(GLOB sources CONFIGURE_DEPENDS source/${folder}/*.cc)
  list(APPEND core_sources ${sources})
endforeach()

add_library(tgm_core STATIC ${core_sources})
add_library(TGM::core ALIAS tgm_core)
set_target_properties(tgm_core PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_include_directories(tgm_core PUBLIC include source)
target_link_libraries(tgm_core
  PUBLIC MPI::MPI_CXX
  PRIVATE tgm_fftw Eigen3::Eigen Boost::headers Threads::Threads)

add_subdirectory(source/driver)
