find_package(Threads REQUIRED)
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)
find_package(Boost 1.74 REQUIRED COMPONENTS program_options)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(nlohmann_json 3 REQUIRED)

find_path(FFTW_INCLUDE_DIR fftw3-mpi.h REQUIRED)
find_library(FFTW_LIBRARY fftw3 REQUIRED)
find_library(FFTW_THREADS_LIBRARY fftw3_threads REQUIRED)
find_library(FFTW_MPI_LIBRARY fftw3_mpi REQUIRED)
add_library(tgm_fftw INTERFACE)
target_include_directories(tgm_fftw SYSTEM INTERFACE ${FFTW_INCLUDE_DIR})
target_link_libraries(tgm_fftw INTERFACE ${FFTW_MPI_LIBRARY} ${FFTW_THREADS_LIBRARY} ${FFTW_LIBRARY})

find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT deal.II_FOUND)
  message(FATAL_ERROR "deal.II 9.4 or later was not found. Install libdeal.ii-dev, or set DEAL_II_DIR.")
endif()

# deal.II's debug and release libraries must never meet in one process.
add_library(tgm_dealii INTERFACE)
target_include_directories(tgm_dealii SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS})
target_compile_definitions(tgm_dealii INTERFACE ${DEAL_II_USER_DEFINITIONS}
  "$<$<CONFIG:Debug>:${DEAL_II_USER_DEFINITIONS_DEBUG}>")
target_link_libraries(tgm_dealii INTERFACE
  "$<$<CONFIG:Debug>:${DEAL_II_LIBRARIES_DEBUG}>"
  "$<$<NOT:$<CONFIG:Debug>>:${DEAL_II_LIBRARIES_RELEASE}>")
