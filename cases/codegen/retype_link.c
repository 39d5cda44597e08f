// Several modules, the whole program, and the dump.

// RUN: clang -DLIBRARY -c -emit-llvm %s -o library.bc && clang -S -emit-llvm %s -o main.ll
// RUN: not tightpack opt main.ll 2>&1 | grep "the external function 'make'"
// RUN: not tightpack opt main.ll library.bc 2>&1 | grep 'visible outside the module .*--whole-program'
// RUN: tightpack opt --whole-program main.ll library.bc -o packed.ll -fpostprocessing-output-dump 2> dump.ll
// RUN: clang packed.ll -o run && ./run
// RUN: FileCheck %s < dump.ll && opt -disable-output dump.ll
// RUN: tightpack cc -fpostprocessing-output-dump -c %s 2>&1 | FileCheck %s --check-prefix=FRONT

// Linking makes one type of two with the same fields, and only one of them is to be packed.
// RUN: clang -DLIBRARY -DTWIN -O2 -Xclang -disable-llvm-passes -S -emit-llvm %s -o twin.ll
// RUN: not tightpack opt --whole-program main.ll twin.ll 2>&1 | grep "'struct.Cell' or 'struct.Twin'"
// RUN: llvm-link main.ll twin.ll | not tightpack opt --whole-program 2>&1 | grep 'without its annotation'

// RUN: not tightpack opt main.ll missing.ll 2>&1 | grep "cannot read 'missing.ll'"
// RUN: not tightpack opt main.ll main.ll 2>&1 | grep 'do not link'

#include "retype_inputs/marks.h"

// CHECK: ; struct Cell: 5 bytes of storage
// CHECK-NEXT: ; field1: 1 x 35 bits, from bit
// CHECK: %struct.Cell = type { i32, [5 x i8] }
// CHECK: define internal ptr @make(
// CHECK: call {{.*}} @calloc({{.*}}, i64 noundef 12)
// FRONT: ; struct Cell: 5 bytes of storage
// FRONT: define {{.*}} @main(
struct Cell {
  int id;
  MANTISSA(23) double rho;
};

struct Cell *make(int count);

#ifdef LIBRARY
struct Cell *make(int count) {
#ifdef TWIN
  struct Twin {
    int id;
    double exact;
  } twin;
  twin.exact = count / 3.0;
  printf("%a\n", twin.exact);
#endif
  struct Cell *cells = calloc(count, sizeof *cells);
  cells[count - 1].rho = 2.5;
  return cells;
}
#else
int main(void) { return make(8)[7].rho != 2.5; }
#endif
