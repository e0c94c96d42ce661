# The driver builds without these.
find_package(GTest)
# The system's Python is the one that sees packaged modules, such as h5py.
find_program(Python3_EXECUTABLE python3 HINTS /usr/bin)
find_package(Python3 COMPONENTS Interpreter)
if(NOT GTest_FOUND OR NOT Python3_FOUND)
  message(STATUS "The tests need GoogleTest and Python 3, so they are left out.")
  return()
endif()

# Keeps FFTW's wisdom out of the user's cache, and gives the projects that tests build our linker.
set(test_environment XDG_CACHE_HOME=${CMAKE_CURRENT_BINARY_DIR}/cache LDFLAGS=${linker_option})

add_subdirectory(unit)
add_subdirectory(fuzz)
add_subdirectory(stepper)
add_subdirectory(api)
add_subdirectory(package)
add_subdirectory(regression)
add_subdirectory(benchmarks)
