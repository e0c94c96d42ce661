cmake_minimum_required(VERSION 3.22)
find_package(deal.II 9.4 REQUIRED)
deal_ii_initialize_cached_variables()
project(beside_setup_target)

find_package(TGM 0.1 REQUIRED)

add_executable(beside_setup_target main.cc)
deal_ii_setup_target(beside_setup_target)
target_link_libraries(beside_setup_target TGM::tgm)
