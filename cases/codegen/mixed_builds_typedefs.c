// The linker compares structs without a tag by their typedefs.
// RUN: tightpack cc -c -DNAME=cell -DBITS=10 %s -o cell.o
// RUN: tightpack cc -c -DNAME=face -DBITS=11 %s -o face.o
// RUN: tightpack c++ -c -DNAME=cell -DBITS=10 -x c++ %s -o same.o
// RUN: echo 'struct cell { [[clang::pack_range(0, 1)]] int a; };' | tightpack cc -c -x c - -o tag.o
// RUN: tightpack cc -shared cell.o face.o same.o tag.o
// RUN: tightpack c++ -c -DNAME=cell -DBITS=11 -x c++ %s -o other.o
// RUN: not tightpack cc -shared cell.o other.o 2>&1 | FileCheck %s
// CHECK: disagree on the layout of struct cell (typedef)

typedef struct {
  [[clang::mantissa(BITS)]] double rho;
} NAME;
