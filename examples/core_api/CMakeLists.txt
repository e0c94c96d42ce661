cmake_minimum_required(VERSION 3.22)
project(core_api LANGUAGES CXX)

find_package(TGM REQUIRED)

add_executable(core_api core_api.cc)
target_link_libraries(core_api PRIVATE TGM::core)
