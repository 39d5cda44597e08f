// Object files that disagree on a struct's layout do not link.
// RUN: tightpack cc -c -DBITS=10 -DMAIN %s -o main.o
// RUN: tightpack cc -c -DBITS=10 %s -o same.o && tightpack cc main.o same.o -o program && ./program
// RUN: tightpack c++ -c -DBITS=10 -O2 -x c++ %s -o cxx.o && tightpack c++ main.o cxx.o -o program && ./program
// RUN: tightpack cc -c -DBITS=11 %s -o other.o
// RUN: not tightpack cc main.o other.o 2>&1 | tee log | FileCheck %s && grep -q main.o log
// RUN: not tightpack cc -fuse-ld=lld -Wl,--gc-sections main.o other.o 2>&1 | tee log | FileCheck %s && grep -q main.o log
// RUN: tightpack cc -c -DBITS=11 -O2 -flto=thin %s -o other.o
// RUN: not tightpack cc -fuse-ld=lld -flto=thin main.o other.o 2>&1 | FileCheck %s
// RUN: tightpack cc -c -DBITS=10 -fno-hpc-language-extensions %s -o other.o
// RUN: not tightpack c++ main.o other.o 2>&1 | FileCheck %s
// RUN: ar rc libother.a other.o && not tightpack cc main.o -L. -lother 2>&1 | FileCheck %s
// RUN: tightpack cc -c -DBITS=11 -fno-tightpack-layout-check %s -o other.o && tightpack cc main.o other.o
// CHECK-DAG: disagree on the layout of struct particle
// CHECK-DAG: other.o

#include <stdbool.h>

enum phase { SOLID, GAS };

struct particle {
  [[clang::mantissa(BITS)]] double rho;
  [[clang::pack]] bool kicked;
  [[clang::pack]] enum phase phase;
};

#ifdef __cplusplus
extern "C"
#endif
    double density(const struct particle *p);

#ifdef MAIN
int main(void) { return density(&(struct particle){2}) != 2; }
#else
double density(const struct particle *p) { return p->rho; }
#endif
