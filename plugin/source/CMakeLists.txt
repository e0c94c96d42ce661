# The library that runs a case, and the driver around it.

# Each optional library has its own files, and one in without/ that takes their place.
set(mpi_sources cli/mpi.cc)
set(hdf5_sources host/hdf5.cc data/hdf5_data.cc data/hdf5_storage.cc record/hdf5.cc record/hdf5_file.cc
  checkpoint/checksum.cc checkpoint/history.cc checkpoint/reader.cc
  checkpoint/writer.cc)
set(netcdf_sources data/netcdf_data.cc)
set(matio_sources data/matlab_data.cc)
set(libzip_sources data/npz_data.cc)
set(file_libraries hdf5 netcdf matio libzip)

file(GLOB sources RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS
  host/*.cc data/*.cc case/*.cc record/*.cc checkpoint/*.cc run/*.cc study/*.cc)
foreach(library ${file_libraries})
  list(REMOVE_ITEM sources ${${library}_sources})
endforeach()
add_library(tgm_run OBJECT ${sources})
target_compile_definitions(tgm_run PUBLIC TGM_VERSION="${PROJECT_VERSION}")
set(mesh_module tgm_mesh-${PROJECT_VERSION})
target_compile_definitions(tgm_run PRIVATE
  TGM_MESH_MODULE="${CMAKE_SHARED_MODULE_PREFIX}${mesh_module}${CMAKE_SHARED_MODULE_SUFFIX}")
target_link_libraries(tgm_run
  PUBLIC tgm_core tgm_headers tgm_boost nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS})
if(TARGET tgm_libdeflate)
  target_compile_definitions(tgm_run PRIVATE TGM_HAVE_LIBDEFLATE)
  target_link_libraries(tgm_run PUBLIC tgm_libdeflate)
endif()

# A program links both this and tgm_run.
add_library(tgm_file_libraries OBJECT)
target_link_libraries(tgm_file_libraries PUBLIC tgm_run)
if(TARGET tgm_liblzf)
  target_compile_definitions(tgm_file_libraries PRIVATE TGM_HAVE_LIBLZF)
  target_link_libraries(tgm_file_libraries PRIVATE tgm_liblzf)
endif()
foreach(library ${file_libraries})
  if(TARGET tgm_${library})
    target_sources(tgm_file_libraries PRIVATE ${${library}_sources})
    target_link_libraries(tgm_file_libraries PRIVATE tgm_${library})
  else()
    target_sources(tgm_file_libraries PRIVATE without/${library}.cc)
  endif()
endforeach()
set_target_properties(tgm_run tgm_file_libraries PROPERTIES POSITION_INDEPENDENT_CODE ON)

file(GLOB sources RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS cli/*.cc)
list(REMOVE_ITEM sources ${mpi_sources})
add_library(tgm_cli OBJECT ${sources})
target_link_libraries(tgm_cli PUBLIC tgm_run)

add_executable(tgm)
set_target_properties(tgm PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(tgm PRIVATE tgm_cli tgm_run tgm_file_libraries)
if(MPI_CXX_FOUND)
  target_sources(tgm PRIVATE ${mpi_sources})
  target_link_libraries(tgm PRIVATE MPI::MPI_CXX)
else()
  target_sources(tgm PRIVATE without/mpi.cc)
endif()
tgm_compile_in_batches(tgm_run tgm_file_libraries tgm_cli)

# What a run on a mesh loads. It shares private headers with the core, and so has its exact version.
if(TARGET tgm_dealii)
  file(GLOB sources RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS mesh/*.cc)
  add_library(tgm_mesh MODULE ${sources})
  set_target_properties(tgm_mesh PROPERTIES OUTPUT_NAME ${mesh_module}
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/plugin)
  target_link_libraries(tgm_mesh PRIVATE tgm_tgm tgm_headers)
  add_dependencies(tgm tgm_mesh)
endif()

# The package `tgm`, which can be imported from build/python.
if(pybind11_FOUND)
  file(GLOB sources RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS python/*.cc)
  set(package ${PROJECT_BINARY_DIR}/python/tgm)
  pybind11_add_module(tgm_python NO_EXTRAS ${sources})
  set_target_properties(tgm_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})
  target_link_libraries(tgm_python PRIVATE tgm_run tgm_file_libraries)
  tgm_compile_in_batches(tgm_python)
  file(MAKE_DIRECTORY ${package})
  file(GLOB modules CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/python/tgm/*.py)
  foreach(module ${modules})
    cmake_path(GET module FILENAME name)
    file(CREATE_LINK ${module} ${package}/${name} SYMBOLIC)
  endforeach()
endif()
