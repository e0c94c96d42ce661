# The solver, without deal.II. Each folder uses only those before it.
set(core_sources)
foreach(folder base expression green spectral equation integrators fe api)
  file(GLOB sources CONFIGURE_DEPENDS source/${folder}/*.cc)
  list(APPEND core_sources ${sources})
endforeach()

add_library(tgm_core SHARED ${core_sources})
add_library(TGM::core ALIAS tgm_core)
# Sources stay valid for ever, but binaries hold the layouts of the options and of tgm/detail. Those
# may change with the minor version, so it is part of the name that a program asks the loader for.
set_target_properties(tgm_core PROPERTIES EXPORT_NAME core VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
target_compile_features(tgm_core PUBLIC cxx_std_17)
target_compile_options(tgm_core PRIVATE -fno-semantic-interposition)
# Expressions round after each operation, on every processor, so that a comparison falls alike.
set_source_files_properties(source/expression/vector_math.cc PROPERTIES
  COMPILE_OPTIONS -ffp-contract=off)
target_include_directories(tgm_core
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
         $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
  PRIVATE source)
target_link_libraries(tgm_core PRIVATE
  MPI::MPI_CXX tgm_fftw Eigen3::Eigen Boost::headers Threads::Threads)

# The core with its private headers, for the driver and the tests.
add_library(tgm_internal INTERFACE)
target_include_directories(tgm_internal INTERFACE source)
target_link_libraries(tgm_internal INTERFACE tgm_core MPI::MPI_CXX)

# The core with deal.II. The half of tgm::Stepper that knows deal.II is all in headers.
add_library(tgm_tgm INTERFACE)
add_library(TGM::tgm ALIAS tgm_tgm)
target_link_libraries(tgm_tgm INTERFACE tgm_core tgm_dealii)

add_subdirectory(source/driver)
