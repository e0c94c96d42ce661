# Each optional library has its own files, and one in without/ that takes their place.
set(mpi_sources system/launch.cc)
set(hdf5_sources system/hdf5.cc input/hdf5_data.cc output/hdf5.cc output/hdf5_file.cc
  checkpoint/checksum.cc checkpoint/identity.cc checkpoint/reader.cc checkpoint/writer.cc)
file(GLOB_RECURSE sources RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS *.cc)
list(REMOVE_ITEM sources ${mpi_sources} ${hdf5_sources} without/mpi.cc without/hdf5.cc)

# Boost comes from deal.II, which may have its own: the two share types of Boost's.
add_library(tgm_driver OBJECT ${sources})
target_compile_definitions(tgm_driver PUBLIC TGM_VERSION="${PROJECT_VERSION}")
target_link_libraries(tgm_driver
  PUBLIC tgm_core tgm_headers tgm_dealii nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS})

add_executable(tgm)
set_target_properties(tgm PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(tgm PRIVATE tgm_driver)
if(MPI_CXX_FOUND)
  target_sources(tgm PRIVATE ${mpi_sources})
  target_link_libraries(tgm PRIVATE MPI::MPI_CXX)
else()
  target_sources(tgm PRIVATE without/mpi.cc)
endif()
if(TARGET tgm_hdf5)
  target_sources(tgm PRIVATE ${hdf5_sources})
  target_link_libraries(tgm PRIVATE tgm_hdf5)
else()
  target_sources(tgm PRIVATE without/hdf5.cc)
endif()
