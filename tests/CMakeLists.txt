# The driver builds without these.
find_package(GTest QUIET)
# The system's Python is the one that sees packaged modules, such as h5py.
find_program(Python3_EXECUTABLE python3 HINTS /usr/bin)
find_package(Python3 QUIET COMPONENTS Interpreter)
if(NOT GTest_FOUND OR NOT Python3_FOUND)
  tgm_leave_out_for_lack("the tests" "GoogleTest or Python 3" "libgtest-dev and python3")
  return()
endif()

# Keeps FFTW's wisdom out of the user's cache, and gives the projects that tests build our linker.
set(test_environment XDG_CACHE_HOME=${CMAKE_CURRENT_BINARY_DIR}/cache LDFLAGS=${linker_option})

# The core with nothing hidden.
add_library(tgm_internal STATIC)
target_link_libraries(tgm_internal PUBLIC tgm_objects)

# What the Python suites may use. They skip the rest.
set(features)
if(MPI_CXX_FOUND)
  list(APPEND features mpi)
  # Open MPI refuses root, and more ranks than cores, and complains where there is no network.
  # Other launchers ignore these.
  list(APPEND test_environment OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
    OMPI_MCA_btl=^tcp MPIEXEC=${MPIEXEC_EXECUTABLE})
endif()
foreach(library hdf5 netcdf matio libzip)
  if(TARGET tgm_${library})
    list(APPEND features ${library})
  endif()
endforeach()
if(TARGET tgm_mesh)
  list(APPEND features mesh)
endif()
if(DEAL_II_WITH_P4EST)
  list(APPEND features p4est)
endif()
if(DEAL_II_WITH_TRILINOS)
  list(APPEND features trilinos)
endif()
list(JOIN features " " features)
list(APPEND test_environment "TGM_FEATURES=${features}")

add_subdirectory(unit)
add_subdirectory(fuzz)
add_subdirectory(api)
if(TARGET tgm_dealii)
  add_subdirectory(stepper)
endif()
if(NOT why_no_driver)
  add_subdirectory(run)
  add_subdirectory(regression)
endif()
if(TARGET tgm_python)
  add_test(NAME python COMMAND Python3::Interpreter -B -m pytest -q -p no:cacheprovider
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/python)
  set_tests_properties(python PROPERTIES ENVIRONMENT
    "${test_environment};PYTHONPATH=${PROJECT_BINARY_DIR}/python;TGM=$<TARGET_FILE:tgm>")
endif()
if(TARGET tgm_dealii AND NOT why_no_driver)
  add_subdirectory(package)
  add_subdirectory(../benchmarks/cases benchmarks)
endif()
