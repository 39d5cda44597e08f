// The CMake package packs a target's files in all languages that clang compiles, and keeps other compilers
// from its records.
// RUN: split-file %s %t
// RUN: cp %S/build_inputs/* .
// RUN: for ending in hip m mm; do cp depth.c depth.$ending; done

// An empty package stands in for ROCm, and nothing of the HIP file runs on a device.
// RUN: mkdir -p rocm/lib/cmake/hip-lang && touch rocm/lib/cmake/hip-lang/hip-lang-config.cmake
// RUN: CXX=clang++ OBJC=clang OBJCXX=clang++ HIPCXX=clang++ cmake -G Ninja -S by_clang -B packed \
// RUN:   -Dtightpack_DIR="$(tightpack cmake-path)" -DCMAKE_HIP_COMPILER_ROCM_ROOT=$PWD/rocm -DCMAKE_HIP_COMPILER_FORCED=1 \
// RUN:   -DCMAKE_HIP_ARCHITECTURES=gfx90a -DCMAKE_HIP_FLAGS='-nogpuinc -nogpulib -no-hip-rt'
// RUN: ninja -C packed && packed/m && packed/mm && packed/hip

// GCC's Objective-C stands for any compiler without the plugin. A file that sees no record builds, also
// behind the user's launcher.
// RUN: CXX=clang++ OBJC=gcc CCACHE_DIR=$PWD/ccache cmake -G Ninja -S by_gcc -B mixed -Dtightpack_DIR="$(tightpack cmake-path)" \
// RUN:   -DCMAKE_OBJC_COMPILER_LAUNCHER=ccache
// RUN: export CCACHE_DIR=$PWD/ccache; ninja -C mixed apart exempt unpacked; ccache --print-stats | grep -P '^cache_miss\t[1-9]'; \
// RUN:   for target in attributes macros; do not ninja -C mixed $target | FileCheck %s; done
// CHECK: tightpack: error: {{.*}}cell.h:13: this member is packed in the target's other files
// CHECK-NEXT: Compile the file with clang {{[0-9]+}}

// One that only includes a record builds with a warning.
// RUN: CCACHE_DIR=$PWD/ccache ninja -C mixed includes | grep 'tightpack: warning: .*own.h:1: this member is packed'

// clang-format off
//--- by_clang/CMakeLists.txt
cmake_minimum_required(VERSION 3.21)
project(languages CXX)
find_package(tightpack REQUIRED)
enable_language(OBJC OBJCXX HIP)
add_compile_definitions(MACROS)
add_library(main OBJECT ../main.cpp)
tightpack_enable(main CHECK)
foreach(ending m mm hip)
  add_executable(${ending} ../depth.${ending})
  target_link_libraries(${ending} main)
  set_target_properties(${ending} PROPERTIES LINKER_LANGUAGE CXX)
endforeach()
target_sources(hip PRIVATE device.hip)
//--- by_clang/device.hip
#include "../cell.h"
#ifdef __HIP_DEVICE_COMPILE__
static_assert(sizeof(cell) == 1);
__attribute__((device, used)) void deepen(cell *it) { ++it->depth; }
#endif
//--- by_gcc/CMakeLists.txt
cmake_minimum_required(VERSION 3.19)
project(languages CXX OBJC)
find_package(tightpack REQUIRED)
add_library(main OBJECT ../main.cpp)
tightpack_enable(main)
add_library(apart apart.m)
add_library(exempt exempt.m)
target_compile_definitions(exempt PRIVATE TIGHTPACK_UNPACKED_FILE)
add_library(unpacked exempt.m)
add_library(macros ../depth.m)
target_compile_definitions(macros PRIVATE MACROS)
add_library(attributes system.m)
target_include_directories(attributes SYSTEM PRIVATE ..)
add_library(includes includes.m)
foreach(target includes apart exempt macros attributes)
  target_link_libraries(${target} main)
endforeach()
//--- by_gcc/apart.m
#include <tightpack.h>
__attribute__((unknown_to_gcc)) int count;
//--- by_gcc/exempt.m
struct unused { __attribute__((annotate("tightpack.pack"))) _Bool flag; };
//--- by_gcc/system.m
#include <cell.h>
int size = sizeof(struct cell);
//--- by_gcc/own.h
struct flags { __attribute__((annotate("tightpack.pack"))) _Bool is_set; };
static inline _Bool is_set(const struct flags *it) { return it->is_set; }
struct plain { int count; };
//--- by_gcc/includes.m
#include "own.h"
int count_of(const struct plain *it) { return it->count; }
