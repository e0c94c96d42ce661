# Finds deal.II and describes it as one target, for TGM's own build and for its installed package.
# All that differs between its versions in CMake is here, and in C++ in detail/dealii_versions.h.

option(TGM_ALLOW_NEWER_DEAL_II "Try a deal.II that is newer than those which TGM supports" OFF)

# Leaves `problem` empty if deal.II can be used, and else says why not. No version is asked for, or
# CMake would pass over an old one in silence.
macro(tgm_find_dealii problem)
  if(NOT deal.II_FOUND)
    find_package(deal.II QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
  endif()
  if(NOT deal.II_FOUND)
    set(${problem} "deal.II was not found. Install it (on Debian, libdeal.ii-dev), or set DEAL_II_DIR.")
  elseif(deal.II_VERSION VERSION_LESS 9.4 OR
         (deal.II_VERSION VERSION_GREATER_EQUAL 9.9 AND NOT TGM_ALLOW_NEWER_DEAL_II))
    string(CONCAT ${problem} "deal.II ${deal.II_VERSION}, in ${deal.II_DIR}, is not supported. "
      "Set DEAL_II_DIR to a deal.II from 9.4 to 9.8, in a new build directory.")
    if(deal.II_VERSION VERSION_GREATER 9.4)
      string(APPEND ${problem} " To try this one anyway, add -DTGM_ALLOW_NEWER_DEAL_II=ON.")
    endif()
  else()
    set(${problem} "")
  endif()
endmacro()

# What to link for deal.II's DEBUG or RELEASE build, its own library first.
function(tgm_dealii_libraries result build)
  if(deal.II_VERSION VERSION_LESS 9.5)
    # Files, because its imported targets may be included only once.
    set(${result} ${DEAL_II_LIBRARIES_${build}} PARENT_SCOPE)
    return()
  endif()
  # deal.II leaves its targets out if it is found before project().
  if(NOT TARGET dealii::dealii)
    include(${DEAL_II_TARGET_CONFIG})
  endif()
  set(${result} ${DEAL_II_TARGET_${build}} PARENT_SCOPE)
endfunction()

# Adds one of deal.II's builds to a target, where the generator expression `condition` holds.
function(_tgm_add_dealii_build name build condition)
  tgm_dealii_libraries(libraries ${build})
  target_link_libraries(${name} INTERFACE "$<${condition}:${libraries}>")

  # Its headers need the instruction set, the threads and the standard library that it was built
  # with. Warnings and optimisation are left to the application.
  set(runtime "^-(pthread|[fq]openmp(=.*)?|stdlib=.*)$")
  separate_arguments(flags NATIVE_COMMAND "${DEAL_II_CXX_FLAGS} ${DEAL_II_CXX_FLAGS_${build}}")
  list(FILTER flags INCLUDE REGEX "${runtime}|^-(m.+|x[A-Z].*|xhost)$")
  list(FILTER flags EXCLUDE REGEX "^-mllvm$")
  target_compile_options(${name} INTERFACE "$<$<AND:${condition},$<COMPILE_LANGUAGE:CXX>>:${flags}>")
  list(FILTER flags INCLUDE REGEX "${runtime}")
  target_link_options(${name} INTERFACE "$<${condition}:${flags}>")
endfunction()

# Makes an interface target with all that deal.II needs to compile and link.
#
# deal.II's debug and release libraries must never meet in one process, so this picks the one that
# deal_ii_setup_target would: the debug library for Debug builds, and else the release library.
function(tgm_add_dealii_target name)
  add_library(${name} INTERFACE ${ARGN})
  set(debug $<CONFIG:Debug>)
  if(NOT DEAL_II_BUILD_TYPE MATCHES Debug)
    set(debug 0)
  elseif(NOT DEAL_II_BUILD_TYPE MATCHES Release)
    set(debug 1)
  endif()
  _tgm_add_dealii_build(${name} DEBUG ${debug})
  _tgm_add_dealii_build(${name} RELEASE $<NOT:${debug}>)

  if(deal.II_VERSION VERSION_LESS 9.5)
    target_include_directories(${name} SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS})
    target_compile_definitions(${name} INTERFACE ${DEAL_II_USER_DEFINITIONS}
      "$<${debug}:${DEAL_II_USER_DEFINITIONS_DEBUG}>")
    if(DEAL_II_CXX_FLAGS MATCHES "-std=(c|gnu)[+][+]2")
      target_compile_features(${name} INTERFACE cxx_std_20)
    endif()
  endif()
endfunction()

# Where the Boost lies that deal.II has brought along. False if it uses the system's.
function(tgm_find_bundled_boost result)
  find_path(${result} boost/version.hpp NO_DEFAULT_PATH
    PATHS ${DEAL_II_PATH}/${DEAL_II_INCLUDE_RELDIR}/deal.II/bundled)
endfunction()
