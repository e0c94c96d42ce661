find_program(CCACHE_PROGRAM ccache)
if(CCACHE_PROGRAM AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE_PROGRAM})
endif()

# The last three let loops vectorise and change no result, which -ffast-math would.
add_compile_options(-Wall -Wextra -fopenmp-simd -fno-math-errno -fno-trapping-math)
if(TGM_WARNINGS_AS_ERRORS)
  add_compile_options(-Werror)
endif()

# The default linker takes ten times as long over deal.II's hundreds of libraries.
include(CheckLinkerFlag)
check_linker_flag(CXX -fuse-ld=gold TGM_HAVE_GOLD)
if(TGM_HAVE_GOLD)
  set(linker_option -fuse-ld=gold)
  add_link_options(${linker_option})
endif()
