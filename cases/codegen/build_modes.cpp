// The ways in which a build calls the compiler.
// RUN: split-file %s %t
// RUN: for flags in '-O0 -g' '-O2 -g -flto -fuse-ld=lld' '-O2 -flto=thin -fuse-ld=lld' '-O2 -save-temps' \
// RUN:     '-Os -fPIC -pedantic -Wall -Wextra -Werror -std=c++11' '-O1 -fno-exceptions -ffast-math --coverage'; do \
// RUN:   tightpack c++ $flags main.cpp step.cpp -o program; ./program; \
// RUN: done
// RUN: tightpack c++ -E main.cpp -o main.ii && tightpack c++ main.ii step.cpp -o program && ./program
// RUN: tightpack c++ -MD -c step.cpp && grep -q cell.h step.d
// RUN: tightpack c++ -fsyntax-only main.cpp
// RUN: not tightpack c++ -fsyntax-only wrong.cpp 2>&1 | FileCheck %s --check-prefix=WRONG
// WRONG: wrong.cpp:2:{{.*}} error: cannot take the offset of packed member 'level'
// WRONG: cell.h:2:{{.*}} note: packed into 4 bits here
// WRONG: wrong.cpp:2:{{.*}} note: it starts at no byte of its own

// With the extension off, the attributes draw no warning.
// RUN: tightpack c++ -fno-hpc-language-extensions -Wall -Werror main.cpp step.cpp -o program && not ./program

// A precompiled header may hold anything but a packed struct, even a template of one.
// RUN: tightpack c++ -x c++-header generic.h -o generic.pch
// RUN: tightpack c++ -include-pch generic.pch generic.cpp -o program && ./program
// RUN: not tightpack c++ -x c++-header cell.h -o cell.pch 2>&1 | FileCheck %s --check-prefix=EARLY
// RUN: not tightpack c++ -std=c++20 --precompile cell.cppm 2>&1 | FileCheck %s --check-prefix=EARLY
// RUN: not tightpack c++ -std=c++20 -c cell.cppm 2>&1 | FileCheck %s --check-prefix=EARLY
// EARLY: error: cannot pack 'Cell': a precompiled header or a module cannot hold a packed struct

// clang-format off
//--- cell.h
struct Cell {
  [[clang::pack_range(0, 15)]] int level;
  [[clang::pack]] bool alive;
};
void step(Cell &cell);
//--- step.cpp
#include "cell.h"
void step(Cell &cell) { cell.level += cell.alive; }
//--- main.cpp
#include "cell.h"
int main() {
  Cell cell = {3, true};
  step(cell);
  return cell.level == 4 && sizeof cell == 1 ? 0 : 1;
}
//--- wrong.cpp
#include "cell.h"
int offset = __builtin_offsetof(Cell, level);
//--- generic.h
#include <utility>
template <int Top> struct Generic {
  [[clang::pack_range(0, Top)]] int a = 1, b = 2;
  void turn() { std::swap(a, b); }
};
//--- generic.cpp
int main() {
  Generic<3> both;
  both.turn();
  return both.a == 2 && sizeof both == 1 ? 0 : 1;
}
//--- cell.cppm
module;
#include "cell.h"
export module cell;
