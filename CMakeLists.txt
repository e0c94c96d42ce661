cmake_minimum_required(VERSION 3.22)
project(TGM VERSION 0.3.0 LANGUAGES C CXX)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

option(TGM_BUILD_TESTS "Build the tests and benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(TGM_WARNINGS_AS_ERRORS "Treat compiler warnings as errors" OFF)
set(TGM_BATCH_SIZE 10 CACHE STRING "Sources compiled together. 1 rebuilds faster after an edit")

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)
include(cmake/CompilerOptions.cmake)
include(cmake/Platform.cmake)

add_subdirectory(plugin)
if(SKBUILD)
  include(cmake/Wheel.cmake)
else()
  include(cmake/Install.cmake)
endif()

if(TGM_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
