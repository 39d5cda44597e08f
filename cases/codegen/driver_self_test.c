// The program that an untested LLVM must pass does pass on the tested ones, and fails without packing.
// RUN: for level in -O0 -O3; do tightpack cc -std=c23 $level %s && ./a.out; done
// RUN: tightpack cc -std=c23 -fno-hpc-language-extensions %s && not ./a.out

#include "../../driver/build/self_test.c"
