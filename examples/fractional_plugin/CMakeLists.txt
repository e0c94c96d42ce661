cmake_minimum_required(VERSION 3.22)
project(fractional_plugin LANGUAGES C CXX)

find_package(TGM REQUIRED)

add_library(fractional MODULE fractional.cc)
target_link_libraries(fractional PRIVATE TGM::core)
