# The solver, without deal.II or MPI. Each folder uses only those before it.
set(core_sources)
foreach(folder base lanes expression green krylov spectral model analysis evaluation legendre elements checks system
    shot integrators outputs accuracy control stepper api)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS source/${folder}/*.cc)
  list(APPEND core_sources ${sources})
endforeach()

# The private headers, for the core, the driver and the tests.
add_library(tgm_headers INTERFACE)
target_include_directories(tgm_headers INTERFACE source include)
target_link_libraries(tgm_headers INTERFACE tgm_platform)

# Only what TGM_EXPORT marks is seen from outside. Else the loader would mix our copies of Eigen and
# Boost with the application's, which may be of other versions or aligned for other registers.
add_library(tgm_objects OBJECT ${core_sources})
set_target_properties(tgm_objects PROPERTIES
  POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
target_link_libraries(tgm_objects
  PUBLIC tgm_headers PRIVATE tgm_fftw tgm_xsimd tgm_boost Eigen3::Eigen Threads::Threads)
# Expressions round after each operation, on every processor, so that a comparison falls alike.
set_source_files_properties(source/expression/vector_math.cc PROPERTIES
  COMPILE_OPTIONS -ffp-contract=off)
if(TGM_HAVE_LIBMVEC)
  set_source_files_properties(source/expression/wide_calls.cc PROPERTIES COMPILE_OPTIONS -mavx2)
endif()
# Each instruction set's kernels have a source of their own.
if(TGM_HAVE_AVX2)
  set(options_avx2 -mavx2 -mfma)
endif()
if(TGM_HAVE_AVX512)
  # xsimd 13 refuses DQ without CD, which every such processor has.
  set(options_avx512 -mavx512f -mavx512cd -mavx512dq -mavx512vl -mfma)
endif()
foreach(set plain neon avx2 avx512)
  set_source_files_properties(source/lanes/${set}.cc PROPERTIES
    COMPILE_OPTIONS "-ffp-contract=fast;${options_${set}}")
endforeach()
tgm_compile_in_batches(tgm_objects)

add_library(tgm_core SHARED)
add_library(TGM::core ALIAS tgm_core)
# Sources stay valid for ever, but binaries hold the layouts of the options and of tgm/detail. Those
# may change with the minor version, so it is part of the name that a program asks the loader for.
set_target_properties(tgm_core PROPERTIES EXPORT_NAME core VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
target_compile_features(tgm_core PUBLIC cxx_std_17)
target_include_directories(tgm_core
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
         $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(tgm_core PRIVATE $<BUILD_INTERFACE:tgm_objects>)
set(exports LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
check_linker_flag(CXX ${exports} TGM_HAVE_VERSION_SCRIPT)
if(TGM_HAVE_VERSION_SCRIPT)
  target_link_options(tgm_core PRIVATE ${exports})
endif()

# The core with deal.II. The half of tgm::Stepper that knows deal.II is all in headers.
if(TARGET tgm_dealii)
  add_library(tgm_tgm INTERFACE)
  add_library(TGM::tgm ALIAS tgm_tgm)
  target_link_libraries(tgm_tgm INTERFACE tgm_core tgm_dealii)
endif()

if(NOT why_no_driver)
  add_subdirectory(source)
elseif(PROJECT_IS_TOP_LEVEL)
  add_custom_target(tgm VERBATIM
    COMMAND ${CMAKE_COMMAND} -E echo "The driver is left out, because ${why_no_driver}"
    COMMAND ${CMAKE_COMMAND} -E false)
endif()
