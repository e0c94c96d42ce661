# An application that builds TGM as a part of itself, from the git repository at URL.
cmake_minimum_required(VERSION 3.22)
project(fetching LANGUAGES CXX)

include(FetchContent)
FetchContent_Declare(TGM GIT_REPOSITORY "${URL}" GIT_TAG origin/HEAD)
FetchContent_MakeAvailable(TGM)

add_executable(wave ${tgm_SOURCE_DIR}/examples/wave/wave.cc)
target_link_libraries(wave PRIVATE TGM::tgm)
