cmake_minimum_required(VERSION 3.22)
project(wave LANGUAGES C CXX)

find_package(TGM REQUIRED)

add_executable(wave wave.cc)
target_link_libraries(wave PRIVATE TGM::tgm)
