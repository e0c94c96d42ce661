cmake_minimum_required(VERSION 3.22)
project(distributed LANGUAGES C CXX)

find_package(TGM REQUIRED COMPONENTS tgm)
if(NOT DEAL_II_WITH_P4EST)
  message(FATAL_ERROR "This example needs a deal.II that was configured with MPI and p4est.")
endif()

add_executable(distributed distributed.cc)
target_link_libraries(distributed PRIVATE TGM::tgm)
