# The baselines are FFTW's own threaded and distributed transforms.
find_library(FFTW_MPI_LIBRARY fftw3_mpi)
# Memory is measured with glibc and Linux's /proc.
check_cxx_symbol_exists(malloc_trim malloc.h TGM_HAVE_MALLOC_TRIM)
if(NOT FFTW_MPI_LIBRARY OR NOT TGM_HAVE_FFTW_THREADS OR NOT MPI_CXX_FOUND
   OR NOT TGM_HAVE_MALLOC_TRIM OR NOT EXISTS /proc/self/status)
  tgm_leave_out("the benchmarks"
    "they need Linux, glibc, and FFTW with threads and MPI (on Debian, libfftw3-mpi-dev).")
  return()
endif()

add_executable(empty_program empty_program.cc)
target_link_libraries(empty_program PRIVATE tgm_dealii)

add_executable(solver_wave solver_wave.cc)
target_link_libraries(solver_wave PRIVATE TGM::core)

add_executable(step_timer step_timer.cc)
target_link_libraries(step_timer PRIVATE TGM::core)

add_executable(tgm_benchmarks
  bare_transforms.cc leapfrog.cc linear.cc main.cc measure.cc semilinear.cc whole_process.cc
  ../../tests/unit/simulation.cc)
target_include_directories(tgm_benchmarks PRIVATE ../../tests/unit)
target_link_libraries(tgm_benchmarks PRIVATE
  tgm_internal ${FFTW_MPI_LIBRARY} tgm_fftw MPI::MPI_CXX Eigen3::Eigen)
target_compile_definitions(tgm_benchmarks PRIVATE
  TGM_DRIVER="$<TARGET_FILE:tgm>"
  TGM_EMPTY_PROGRAM="$<TARGET_FILE:empty_program>"
  TGM_ROOT="${PROJECT_SOURCE_DIR}"
  TGM_OUTPUT="${CMAKE_CURRENT_BINARY_DIR}/output")
add_dependencies(tgm_benchmarks tgm empty_program)

# The stepper's baselines take their tables and IDA from SUNDIALS, and their multigrid from Trilinos.
find_library(ARKODE_LIBRARY sundials_arkode)
find_library(IDA_LIBRARY sundials_ida)
# From version 7 on, SUNDIALS keeps what its solvers share apart.
find_library(SUNDIALS_CORE_LIBRARY sundials_core)
if(ARKODE_LIBRARY AND IDA_LIBRARY AND DEAL_II_WITH_UMFPACK AND DEAL_II_WITH_COMPLEX_VALUES
   AND DEAL_II_WITH_TRILINOS AND DEAL_II_WITH_P4EST)
  file(GLOB sources CONFIGURE_DEPENDS stepper/*.cc)
  add_executable(stepper_benchmark ${sources} measure.cc)
  tgm_compile_in_batches(stepper_benchmark)
  target_link_libraries(stepper_benchmark PRIVATE tgm_internal tgm_dealii ${ARKODE_LIBRARY}
    ${IDA_LIBRARY} $<$<BOOL:${SUNDIALS_CORE_LIBRARY}>:${SUNDIALS_CORE_LIBRARY}>)
else()
  tgm_leave_out("the stepper's benchmark" "it needs SUNDIALS (on Debian, libsundials-dev), and a \
deal.II with UMFPACK, Trilinos, p4est and complex values.")
endif()

add_test(NAME Benchmarks.FillThePage
  COMMAND ${Python3_EXECUTABLE} ${PROJECT_SOURCE_DIR}/tests/regression/benchmark_page.py
    ${PROJECT_BINARY_DIR})
# Open MPI does not free all that it allocates.
set_tests_properties(Benchmarks.FillThePage PROPERTIES
  ENVIRONMENT ASAN_OPTIONS=detect_leaks=0 TIMEOUT 600)
