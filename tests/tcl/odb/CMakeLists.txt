# Builds OpenDB's own Tcl shell, which the top CMake file of its source package leaves out.
cmake_minimum_required(VERSION 3.16)
project(odbtcl LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
add_compile_options(-O0 -g0 -w)

find_package(TCL REQUIRED)
find_package(SWIG 4.0 REQUIRED)
find_package(ZLIB REQUIRED)

# The package's folders find their headers from this variable.
set(PROJECT_SOURCE_DIR ${ODB_SOURCE})
include_directories(${ODB_SOURCE}/include ${ODB_SOURCE}/include/odb ${TCL_INCLUDE_PATH})
foreach(part db defin defout lef lefin lefout def zutil tm swig/common)
  add_subdirectory(${ODB_SOURCE}/src/${part} ${part} EXCLUDE_FROM_ALL)
endforeach()

# Parsing these headers is most of the work for nearly every file.
target_precompile_headers(db PRIVATE <db.h> <dbShape.h> <utl/Logger.h> <algorithm> <fstream>)
target_precompile_headers(defin PRIVATE <db.h> <utl/Logger.h>)

add_custom_command(
  OUTPUT wrapper.cpp
  COMMAND ${SWIG_EXECUTABLE} -c++ -tcl -namespace -prefix odb -module odbtcl
          -w317,325,378,401,402,467,472,503,509
          -I${ODB_SOURCE}/include -I${ODB_SOURCE}/src/swig/tcl
          -o wrapper.cpp ${ODB_SOURCE}/src/swig/common/odb.i
)
add_executable(odbtcl wrapper.cpp ${ODB_SOURCE}/src/swig/tcl/main.cpp)
target_link_libraries(odbtcl odb_swig_common defin lefin db defout lefout tm zutil ${TCL_LIBRARY})
