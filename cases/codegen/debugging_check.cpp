// A checked build stops at a store that a member cannot hold, and says which. Other builds have no trace of
// it.
// RUN: for level in 0 2; do tightpack c++ -O$level -ftightpack-check %s -o checked; ./checked | grep -x fine; \
// RUN:   for fault in 1 2 3 4 5 6 7; do not --crash ./checked $fault 2>&1; done | FileCheck %s; done
// RUN: tightpack c++ -ftightpack-check -fno-tightpack-check -S -emit-llvm %s -o - | not grep -e abort -e 'bad store'
// RUN: clang++ -fpass-plugin=%plugin $([ %llvm -ge 22 ] || echo -fplugin=%plugin) \
// RUN:   -fplugin-arg-tightpack-check %s -o bare && not --crash ./bare 1

#include <cstdio>
#include <cstdlib>

enum Colour : int { Red = -5, Green = 2, Blue = 3 };

template <class T> struct Cell {
  [[clang::pack_range(0, 40)]] int level;
  [[clang::pack_range(-3, 4)]] T steps[3];
  [[clang::pack_range(~0ull - 3, ~0ull)]] unsigned long long high;
  [[clang::pack]] Colour colour;
};

int main(int count, char **words) {
  Cell<short> cell{40, {-3, 0, 4}, ~0ull, Red};
  cell.level = 0, cell.high -= 3, cell.colour = Blue;
  switch (count > 1 ? atoi(words[1]) : 0) {
  case 1:
    // CHECK: debugging_check.cpp:[[#@LINE+1]]:{{[0-9]+}}: tightpack: bad store to packed member 'level' of 'Cell<short>': 41 is outside its range, 0 to 40
    cell.level = 41;
    break;
  case 2:
    // CHECK: cpp:[[#@LINE+1]]:{{.*}}: -1 (4294967295 if unsigned) is outside its range, 0 to 40
    --cell.level;
    break;
  case 3:
    // CHECK: cpp:[[#@LINE+1]]:{{.*}}'steps'{{.*}}: -4 is outside its range, -3 to 4
    cell.steps[count - 2] -= 1;
    break;
  case 4:
    // CHECK: cpp:[[#@LINE+1]]:{{.*}}: 18446744073709551611 is outside its range, 18446744073709551612 to
    cell.high--;
    break;
  case 5:
    // CHECK: cpp:[[#@LINE+1]]:{{.*}}'colour'{{.*}}: 1 is no declared value of its enum (-5, 2 to 3)
    cell.colour = Colour(1);
    break;
  case 6:
    // CHECK: cpp:[[#@LINE+1]]:{{.*}}'steps'{{.*}}: 5 is outside
    cell = {0, {1, 2, 5}, ~0ull, Red};
    break;
  case 7:
    // CHECK: printed before
    printf("printed before\n");
    // CHECK-NEXT: cpp:[[#@LINE+1]]:{{.*}}'level'{{.*}}: 42 is outside
    cell = {40 + count, {}, ~0ull, Red};
  }
  puts("fine");
}
