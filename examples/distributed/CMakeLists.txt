cmake_minimum_required(VERSION 3.22)
project(distributed LANGUAGES C CXX)

find_package(TGM REQUIRED)

add_executable(distributed distributed.cc)
target_link_libraries(distributed PRIVATE TGM::tgm)
