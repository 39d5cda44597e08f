// Under -flto a pointer to a packed member is followed into other files, with every store rounded.
// RUN: split-file --leading-lines %s %t/files && mv files/* . && mkdir temporary
// RUN: export TMPDIR=$PWD/temporary TIGHTPACK_VERIFY_EACH=1; \
// RUN: for flags in '-O0 -flto' '-O2 -flto -g' '-O2 -flto=thin' '-O0 -flto=thin -fuse-ld=lld' '-O2 -flto -fuse-ld=lld'; do \
// RUN:   tightpack cc -Werror $flags main.c relay.c update.c getter.c wrapper.c; ./a.out | FileCheck %s; \
// RUN: done
// Separate steps, with a level and a kind of LTO for each file.
// RUN: tightpack cc -c -O2 -flto=thin main.c getter.c && tightpack cc -c -O0 -flto relay.c wrapper.c
// RUN: tightpack cc -c -O3 -flto update.c && echo 'int other(void) { return 0; }' | clang -c -flto -xc - -o other.o
// RUN: cksum *.o > before
// RUN: TMPDIR=$PWD/temporary tightpack cc -flto *.o && ./a.out | FileCheck %s
// RUN: tightpack cc -flto=thin --ld-path="$(command -v ld.lld)" *.o && ./a.out | FileCheck %s
// RUN: cksum *.o | diff - before && rmdir temporary

// CHECK:      relayed 1
// CHECK-NEXT: held 1 3
// CHECK-NEXT: by pointer 1
// CHECK-NEXT: got 1.25 1.5
// CHECK-NEXT: weak 2.5

//--- body.h
struct body {
  [[clang::mantissa(2)]] double m, v[2];
};
struct span {
  double *first;
  long count, step;
};
void relay(double *x);
void creep(double *x);
void creep_all(const struct span *all);
double *mass(struct body *b);
double *speed(struct body *b);
double *wrapped_speed(struct body *b);

//--- main.c
#include "body.h"
#include <stdio.h>

static void apply(void (*change)(double *), double *x) { change(x); }
[[gnu::weak]] void twice(double *x) { *x *= 2; }

int main(void) {
  struct body b = {1, {1, 3}};
  relay(&b.m);
  printf("relayed %g\n", b.m);
  struct span all = {b.v, 2, 1};
  creep_all(&all);
  printf("held %g %g\n", b.v[0], b.v[1]);
  apply(creep, &b.m);
  printf("by pointer %g\n", b.m);
  *mass(&b) = 1.3;
  *wrapped_speed(&b) = 1.6;
  printf("got %g %g\n", b.m, b.v[1]);
  twice(&b.m);
  printf("weak %g\n", b.m);
}

//--- relay.c
void creep(double *x);
void relay(double *x) { creep(x); }

//--- update.c
#include "body.h"
// Each step is too small for the member. A copy would add them up.
void creep(double *x) {
  for (int step = 0; step < 4; ++step)
    *x += 0.125;
}
void creep_all(const struct span *all) {
  for (long at = 0; at < all->count; at += all->step)
    creep(all->first + at);
}

//--- getter.c
#include "body.h"
double *mass(struct body *b) { return &b->m; }
double *speed(struct body *b) { return b->v; }

//--- wrapper.c
#include "body.h"
double *wrapped_speed(struct body *b) { return speed(b) + 1; }
