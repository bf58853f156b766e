# Builds OpenDB's own Tcl commands, which the top CMake file of its source package leaves out.
cmake_minimum_required(VERSION 3.16)
project(odbtcl LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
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

# The wrapper includes a file of OpenROAD's, four folders up, that the package lacks.
file(MAKE_DIRECTORY ${CMAKE_BINARY_DIR}/above/1/2/3/4)
file(WRITE ${CMAKE_BINARY_DIR}/above/Exception.i [=[
%include <exception.i>
%exception {
  try { $action } catch (const std::exception& error) { SWIG_exception(SWIG_RuntimeError, error.what()); }
}
]=])

add_custom_command(
  OUTPUT wrapper.cpp
  COMMAND ${SWIG_EXECUTABLE} -c++ -tcl -namespace -prefix odb -module odbtcl
          -w317,325,378,401,402,467,472,503,509
          -I${ODB_SOURCE}/include -I${ODB_SOURCE}/src/swig/tcl -Iabove/1/2/3/4
          -o wrapper.cpp ${ODB_SOURCE}/src/swig/common/odb.i
)
# A library that tclsh and OpenSTA load: OpenDB's own shell does not set up `package require`.
add_library(odbtcl SHARED wrapper.cpp)
target_link_libraries(odbtcl PRIVATE odb_swig_common defin lefin db defout lefout tm zutil)

# The first argument of this script is the library, and the second a script to run.
file(WRITE ${CMAKE_BINARY_DIR}/start.tcl [=[
set argv [lassign $argv library argv0]
load $library Odbtcl
source $argv0
]=])
