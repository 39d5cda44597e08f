// A checked build stops at a value that a format cannot hold, and lets its edges pass.
// RUN: for level in 0 2; do tightpack c++ -O$level -ftightpack-check %s -o checked; ./checked | grep -x fine; \
// RUN:   for fault in 1 2 3 4 5 6 7 8 9; do not --crash ./checked $fault 2>&1; done | FileCheck %s; done

#include <fenv.h>
#include <stdio.h>
#include <stdlib.h>

struct Cell {
  [[tightpack::binary16]] float half;
  [[tightpack::binary16, tightpack::rounding(truncate)]] long double cut;
  [[clang::mantissa(10), tightpack::nonnegative]] double rho;
  [[tightpack::fixed(-0.1, 0.1, 12)]] float v[2];
  [[tightpack::periodic(0, 1, 16)]] double x;
  [[clang::pack_range(0, 1022), tightpack::also(-2)]] int parent;
};

int main(int count, char **words) {
  feenableexcept(FE_INVALID);
  const volatile double infinity = __builtin_inf(), nan = __builtin_nans("");
  const volatile float float_nan = __builtin_nansf("");
  Cell cell{65519, 65535, -0.0, {-0.1f, 0.1f}, -1e300, -2};
  cell.half = -infinity, cell.half = float_nan, cell.rho = nan, cell.rho = -nan, cell.parent = 1022;
  switch (count > 1 ? atoi(words[1]) : 0) {
  case 1:
    // CHECK: formats_checked.cpp:[[#@LINE+1]]:{{[0-9]+}}: tightpack: bad store to packed member 'half' of 'Cell': -65520 is too large for its format, whose exponents end at 15
    cell.half = -65520;
    break;
  case 2:
    // CHECK: cpp:[[#@LINE+1]]:{{.*}}'cut'{{.*}}: 65536 is too large
    cell.cut = 65536;
    break;
  case 3:
    // CHECK: cpp:[[#@LINE+1]]:{{.*}}'rho'{{.*}}: -0.5 is negative, but the member is nonnegative
    cell.rho = -0.5;
    break;
  case 4:
    // CHECK: cpp:[[#@LINE+1]]:{{.*}}'rho'{{.*}}: -inf is negative
    cell.rho = -infinity;
    break;
  case 5:
    // CHECK: cpp:[[#@LINE+1]]:{{.*}}'v'{{.*}}: 0.125 is outside its range, -0.1 to 0.1
    cell.v[count - 1] = 0.125;
    break;
  case 6:
    // CHECK: cpp:[[#@LINE+1]]:{{.*}}'v'{{.*}}: nan is outside its range
    cell.v[0] = float_nan;
    break;
  case 7:
    // CHECK: cpp:[[#@LINE+1]]:{{.*}}'x'{{.*}}: inf is not finite, and has no place in its period
    cell.x = infinity;
    break;
  case 8:
    // CHECK: cpp:[[#@LINE+1]]:{{.*}}'x'{{.*}}: nan is not finite
    cell.x = nan;
    break;
  case 9:
    // CHECK: cpp:[[#@LINE+1]]:{{.*}}'parent'{{.*}}: -1 is outside its range, -2, 0 to 1022
    cell.parent = -1;
  }
  puts("fine");
}
