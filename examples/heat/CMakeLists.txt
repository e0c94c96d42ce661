cmake_minimum_required(VERSION 3.22)
project(heat LANGUAGES C CXX)

find_package(TGM REQUIRED)

add_executable(heat heat.cc)
target_link_libraries(heat PRIVATE TGM::tgm)
