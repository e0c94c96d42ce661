cmake_minimum_required(VERSION 3.22)
project(allen_cahn LANGUAGES C CXX)

find_package(TGM REQUIRED COMPONENTS tgm)
if(NOT DEAL_II_WITH_P4EST OR NOT DEAL_II_WITH_TRILINOS)
  message(FATAL_ERROR "This example needs a deal.II that was configured with p4est and Trilinos.")
endif()

add_executable(allen_cahn allen_cahn.cc)
target_link_libraries(allen_cahn PRIVATE TGM::tgm)
