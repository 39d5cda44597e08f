// The link step finds callers, callees and getters in archives, among the members that the linker takes.
// RUN: split-file --leading-lines %s %t/files && mv files/* . && mkdir 'a "b' other
// RUN: tightpack cc -c -O2 -flto -fPIC main.c step.c creep.c getter.c unused.c && clang -c -fPIC native.c
// RUN: tightpack cc -c -O2 -flto -DSTEP=1 creep.c -o other/creep.o && llvm-ar rc libother.a other/creep.o
// RUN: members='creep.o unused.o getter.o native.o step.o'; llvm-ar rc 'a "b/libbody.a' $members; llvm-ar rcT libthin.a $members
// RUN: llvm-ar rc libused.a creep.o getter.o native.o step.o && llvm-ar rc libstep.a step.o getter.o native.o
// RUN: echo "main.o -L 'a \"b' -l body" > inputs && cksum */*.a *.a > before
// RUN: for linker in bfd lld; do \
// RUN:   link() { tightpack cc -flto -fuse-ld=$linker "$@"; ./a.out; }; \
// RUN:   link main.o 'a "b/libbody.a' libother.a | grep -x '1 1.5 7'; \
// RUN:   link @inputs | grep -x '1 1.5 7'; \
// RUN:   link -Wl,@inputs | grep -x '1 1.5 7'; \
// RUN:   link main.o -L. -lthin -lthin | grep -x '1 1.5 7'; \
// RUN:   link -Wl,--whole-archive libused.a -Wl,--no-whole-archive main.o | grep -x '1 1.5 7'; \
// RUN:   link main.o -Wl,--start-group libother.a libstep.a -Wl,--end-group | grep -x '5 1.5 7'; \
// RUN: done
// Of two definitions, lld takes the one in front of the caller, and GNU ld the one behind it.
// RUN: tightpack cc -flto -fuse-ld=lld main.o libother.a libstep.a libthin.a && ./a.out | grep -x '5 1.5 7'
// RUN: tightpack cc -flto -fuse-ld=bfd main.o libother.a libstep.a libthin.a && ./a.out | grep -x '1 1.5 7'
// RUN: cksum */*.a *.a | diff - before
// A shared library still exports the callee, for ordinary pointers.
// RUN: tightpack cc -flto -shared step.o creep.o -o libstep.so && llvm-nm -D libstep.so | grep 'T creep'
// RUN: tightpack cc -flto main.o getter.o native.o ./libstep.so && ./a.out | grep -x '1 1.5 7'

//--- body.h
struct body {
  [[clang::mantissa(2)]] double m, v;
};
void step(struct body *b);
double *speed(struct body *b);
int seven(void);

//--- main.c
#include "body.h"
#include <stdio.h>
int main(void) {
  struct body b = {1, 1};
  step(&b);
  *speed(&b) = 1.6;
  printf("%g %g %d\n", b.m, b.v, seven());
}

//--- step.c
#include "body.h"
void creep(double *x);
void step(struct body *b) { creep(&b->m); }

//--- creep.c
#ifndef STEP
#define STEP 0.125
#endif
void creep(double *x) {
  for (int step = 0; step < 4; ++step)
    *x += STEP;
}

//--- getter.c
#include "body.h"
double *speed(struct body *b) { return &b->v; }

//--- unused.c
#include "body.h"
void nowhere(double *x);
void unused(struct body *b) { nowhere(&b->m); }

//--- native.c
int seven(void) { return 7; }
