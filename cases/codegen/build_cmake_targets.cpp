// A program whose targets would disagree on a record does not build.
// RUN: split-file %s %t
// RUN: cp %S/build_inputs/* . && cp "$(tightpack include-path)/tightpack.h" .
// RUN: CC=clang CXX=clang++ cmake -G Ninja -B build -Dtightpack_DIR="$(tightpack cmake-path)"

// RUN: ninja -C build unity twin && build/unity && not build/twin
// RUN: for target in through_private through_private_macros from_objects; do \
// RUN:   not ninja -C build $target | grep 'these files disagree on the layout of struct cell'; done
// RUN: not ninja -C build reuses | grep 'error: the precompiled header .* was built without packing'
// RUN: not ninja -C build launched | grep 'meant to be packed, but the compiler has not loaded the plugin'

// OPTIONAL may leave one half of a program unpacked, unless both use one struct.
// RUN: CC=gcc CXX=clang++ cmake -G Ninja -S halves -B half -Dtightpack_DIR="$(tightpack cmake-path)" 2>&1 \
// RUN:   | grep 'OPTIONAL leaves others unpacked'
// RUN: not ninja -C half shares | grep 'these files disagree on the layout of struct cell'
// RUN: ninja -C half apart && half/apart && ninja -C half apart | grep 'no work to do'

// clang-format off
//--- CMakeLists.txt
cmake_minimum_required(VERSION 3.19)
project(targets C CXX)
set(CMAKE_C_STANDARD 23)
add_compile_options(-Wall -Werror)
include_directories(.)
add_subdirectory(library)
find_package(tightpack REQUIRED)

add_executable(unity main.cpp)
target_link_libraries(unity depth)
target_precompile_headers(unity PRIVATE <tightpack.h>)
set_target_properties(unity PROPERTIES UNITY_BUILD ON)

add_library(objects OBJECT depth.c)
add_executable(twin main.cpp $<TARGET_OBJECTS:objects>)
target_precompile_headers(twin PRIVATE cell.h)

add_library(middle empty.c)
target_link_libraries(middle PRIVATE depth)
add_executable(through_private main.cpp)
target_link_libraries(through_private middle)
add_executable(through_private_macros main.cpp)
target_link_libraries(through_private_macros middle)
target_compile_definitions(through_private_macros PRIVATE MACROS)

add_executable(from_objects main.cpp $<TARGET_OBJECTS:objects>)
tightpack_enable(from_objects)

add_executable(reuses main.cpp)
target_link_libraries(reuses depth)
target_precompile_headers(reuses REUSE_FROM twin)

add_executable(launched main.cpp)
target_link_libraries(launched depth)
target_compile_definitions(launched PRIVATE MACROS)
set_target_properties(launched PROPERTIES CXX_COMPILER_LAUNCHER "bash;${CMAKE_SOURCE_DIR}/drop_plugin")
//--- library/CMakeLists.txt
find_package(tightpack REQUIRED)
add_library(depth ../depth.c)
tightpack_enable(depth)
//--- empty.c
//--- drop_plugin
exec "${@/#-f*plugin=*/-O0}"
//--- halves/CMakeLists.txt
cmake_minimum_required(VERSION 3.18)
project(halves C CXX)
find_package(tightpack REQUIRED)
add_compile_options(-Wall -Wextra -pedantic -Werror)
add_compile_definitions(MACROS)
add_library(depth ../depth.c)
add_executable(shares ../main.cpp)
target_link_libraries(shares depth)
add_library(own first.c second.c)
target_compile_options(own PRIVATE -flto -ffat-lto-objects)
add_executable(apart apart.cpp)
target_link_libraries(apart own)
foreach(target depth shares own apart)
  tightpack_enable(${target} OPTIONAL)
endforeach()
//--- halves/own.h
#include "../cell.h"
struct own { RANGE int level; };
//--- halves/first.c
#include "own.h"
int first(void) { return sizeof(struct own); }
//--- halves/second.c
#include "own.h"
int second(void) { return sizeof(struct own); }
//--- halves/apart.cpp
#include "../cell.h"
extern "C" int first(), second();
int main() { return sizeof(cell) == 1 && first() + second() == 8 ? 0 : 1; }
