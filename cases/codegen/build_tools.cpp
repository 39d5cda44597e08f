// Tools that read a compiler's command, but load no plugin.
// RUN: split-file %s %t
// RUN: cp %S/build_inputs/* .

// clangd and clang-tidy see the unpacked program without a warning, with the package and with the
// configuration file.
// RUN: CXX=clang++ cmake -G Ninja -B package -Dtightpack_DIR="$(tightpack cmake-path)"
// RUN: CXX="clang++ --config=$(tightpack config-path)" cmake -G Ninja -B config
// RUN: for build in package config; do ninja -C $build && $build/program; \
// RUN:   clang-tidy -p $build --config='{Checks: "-*,clang-diagnostic-*,bugprone-sizeof-container"}' main.cpp macros.cpp; \
// RUN:   for file in main.cpp macros.cpp; do clangd --check=$file --check-locations=0 --compile-commands-dir=$build; done; \
// RUN: done

// The preprocessor and the scanner see what the compiler sees.
// RUN: clang++ --config="$(tightpack config-path)" -E macros.cpp | grep only_packed
// RUN: clang-scan-deps -- "$(command -v clang++)" --config="$(tightpack config-path)" -c macros.cpp | grep only_packed.h

// CMake finds a scanner that understands `tightpack c++` beside the command. From 3.28 on, it is run so.
// RUN: mkdir bin && cp "$(command -v tightpack)" bin/ && ln -s tightpack bin/tightpack-c++
// RUN: CXX="$PWD/bin/tightpack c++" cmake -G Ninja -B driver && ninja -C driver && driver/program
// RUN: for compiler in 'bin/tightpack c++ -ftightpack-check' 'ccache tightpack c++' bin/tightpack-c++; do \
// RUN:   bin/clang-scan-deps-%llvm.1 -format=p1689 -- $compiler -std=c++20 -Werror -x c++ -c -o user.o user.cpp | grep '"logical-name": "packed"'; \
// RUN: done
// RUN: bin/tightpack-clang-scan-deps-%llvm.1 -format=p1689 -- "$(command -v clang++)" -I"$(tightpack include-path)" -std=c++20 -c user.cpp -o user.o \
// RUN:   | grep '"logical-name": "unpacked"'

// The other tools get a translated database, whichever way it spells the command.
// RUN: for spelling in 'tightpack c++ -ftightpack-check' 'ccache tightpack-c++'; do \
// RUN:   mkdir -p other && sed "s|$PWD/bin/tightpack *c++|$spelling|" driver/compile_commands.json > other/compile_commands.json; \
// RUN:   grep -F "$spelling" other/compile_commands.json; tightpack compile-commands other; \
// RUN:   clang-tidy --config='{Checks: "-*,clang-diagnostic-*,bugprone-sizeof-container"}' main.cpp macros.cpp; \
// RUN:   clangd --check=macros.cpp --check-locations=0; \
// RUN: done
// RUN: not tightpack compile-commands bin 2>&1 | grep "cannot read 'bin/compile_commands.json'"

// clang-format off
//--- CMakeLists.txt
cmake_minimum_required(VERSION 3.18)
project(tools CXX)
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_executable(program main.cpp macros.cpp)
target_compile_options(program PRIVATE -Wall -Werror)
if(tightpack_DIR)
  find_package(tightpack REQUIRED)
  tightpack_enable(program)
endif()
//--- macros.cpp
#define MACROS
#include "cell.h"
static_assert(sizeof(cell) == (TIGHTPACK_IS_PACKING ? 1 : 8));
#if TIGHTPACK_IS_PACKING
#include "only_packed.h"
#endif
int depth_of(const cell *it) { return it->depth; }
//--- only_packed.h
extern int only_packed;
//--- user.cpp
#include <tightpack.h>
#if TIGHTPACK_IS_PACKING
import packed;
#else
import unpacked;
#endif
