// What no other file lifts is an error at link time, and a deferred object links in no other way.
// RUN: split-file --leading-lines %s %t/files && mv files/* . && mkdir temporary
// RUN: tightpack cc -c -O2 -g -flto -fPIC main.c harmless.c getter.c
// RUN: tightpack cc -c -g -flto keeps.c && clang -c harmless.c -o native.o
// RUN: TMPDIR=$PWD/temporary not tightpack cc -flto main.o keeps.o 2>&1 | FileCheck %s --check-prefix=KEPT
// RUN: TMPDIR=$PWD/temporary not tightpack cc -flto main.o native.o 2>&1 | FileCheck %s --check-prefix=UNSEEN
// RUN: rmdir temporary && test ! -e a.out
// A weak callee is not followed where something overrides it, or may.
// RUN: tightpack cc -c -flto -fPIC '-Dvoid=[[gnu::weak]] void' harmless.c -o weak.o
// RUN: not tightpack cc -flto main.o weak.o native.o 2>&1 | FileCheck %s --check-prefix=UNSEEN
// RUN: not tightpack cc -flto -shared main.o weak.o 2>&1 | FileCheck %s --check-prefix=UNSEEN
// RUN: for flags in '' '-fuse-ld=lld -Wl,--gc-sections' -shared; do \
// RUN:   not clang -flto $flags main.o harmless.o 2>&1 | FileCheck %s --check-prefix=PLAIN; \
// RUN: done
// RUN: not tightpack cc -flto -shared getter.o 2>&1 | FileCheck %s --check-prefix=EXPORTED
// RUN: not tightpack cc -flto -Wl,--wrap=take main.o harmless.o 2>&1 | grep "cannot wrap 'take'"
// RUN: not tightpack cc -flto -c stores.c 2>&1 | FileCheck %s --check-prefix=AT-ONCE
// RUN: tightpack cc -flto -c -DBITS=3 getter.c -o wider.o
// RUN: not tightpack cc -flto main.o harmless.o wider.o 2>&1 | FileCheck %s --check-prefix=LAYOUT
// RUN: LC_ALL=C sed 's/\(tightpack wants.\)\x01/\1\x7e/' main.o > future.o
// RUN: not tightpack cc -flto future.o harmless.o 2>&1 | grep "'future.o' was compiled by another version of tightpack"
// RUN: not tightpack cc -flto -fuse-ld=missing main.o harmless.o 2>&1 | grep 'invalid linker name'
// An interrupted link leaves nothing behind.
// RUN: printf '#!/bin/sh\nkill -TERM $PPID\n' > interrupts && chmod +x interrupts && mkdir temporary
// RUN: TMPDIR=$PWD/temporary not tightpack cc -flto --ld-path=./interrupts main.o harmless.o && rmdir temporary
// LAYOUT: cannot merge 'main.o', 'harmless.o', 'wider.o'{{.*}}these files disagree on the layout of struct body

//--- body.h
#ifndef BITS
#define BITS 2
#endif
struct body {
  [[clang::mantissa(BITS)]] double m;
};

//--- main.c
#include "body.h"
void take(double *x);
int main(void) {
  struct body b = {1};
  // KEPT: main.c:[[@LINE+3]]:{{[0-9]+}}: error: {{.*}}'m' of 'body' is kept in memory{{.*}}'main' -> 'take' -> 'keep', at keeps.c:
  // UNSEEN: main.c:[[@LINE+2]]:{{[0-9]+}}: error: {{.*}} is passed to 'take'{{.*}}((noescape)); otherwise pass the record
  // PLAIN: main.c:[[@LINE+1]]:{{.*}}link with tightpack cc -flto
  take(&b.m);
}

//--- keeps.c
double *kept;
static void keep(double *x) { kept = x; }
void take(double *x) { keep(x); }

//--- harmless.c
void take(double *x) { *x = 2; }

//--- getter.c
#include "body.h"
// EXPORTED: getter.c:[[@LINE+1]]:{{.*}} is returned to a caller that is out of sight
double *mass(struct body *b) { return &b->m; }

//--- stores.c
#include "body.h"
double *kept;
// AT-ONCE: stores.c:[[@LINE+1]]:{{.*}} is kept in memory
void keep(struct body *b) { kept = &b->m; }
