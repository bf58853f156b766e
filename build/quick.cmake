# For the cargo profile `quick`: the solver is compiled without optimisation.
include(${CMAKE_CURRENT_LIST_DIR}/unity.cmake)
set(CMAKE_C_FLAGS_RELEASE "-O0 -DNDEBUG" CACHE STRING "")
set(CMAKE_CXX_FLAGS_RELEASE "-O0 -DNDEBUG" CACHE STRING "")
