// The merged module keeps the modes of its files, and what needs no other file links without the driver.
// RUN: split-file --leading-lines %s %t/files && mv files/* .
// RUN: tightpack cc -c -O1 -g -flto=thin -fsanitize=address -ftightpack-check main.c set.c
// RUN: tightpack cc -flto=thin -fsanitize=address main.o set.o && ./a.out
// RUN: not --crash ./a.out range 2>&1 | grep "'level'"
// RUN: not ./a.out heap overflow 2>&1 | FileCheck %s
// CHECK: heap-buffer-overflow
// CHECK: in set {{.*}}set.c:
// A callee that was optimised for ordinary pointers, and said to write only through them.
// RUN: clang -c -O2 -flto=thin set.c && tightpack cc -c -O2 -flto=thin -ftightpack-check main.c
// RUN: tightpack cc -O2 -flto=thin main.o set.o && ./a.out && not --crash ./a.out range
// A loan, and a getter that its own file calls, are not deferred. Yet another file may call that getter.
// RUN: tightpack cc -c -O2 -flto alone.c && tightpack cc -c -O2 -flto caller.c
// RUN: clang -flto alone.o && ./a.out
// RUN: tightpack cc -flto alone.o caller.o && ./a.out | grep -x 5

//--- cell.h
struct cell {
  [[clang::pack_range(0, 7)]] int level, other;
};
int *level(struct cell *c);

//--- main.c
#include "cell.h"
#include <stdlib.h>
void set(int *to, int value, char *log);
int main(int count, char **words) {
  struct cell c = {1, 6};
  char *log = malloc(2);
  set(&c.level, count == 2 ? 8 : 5, log + count - 1);
  free(log);
  return c.level != 5 || c.other != 6;
}

//--- set.c
[[gnu::noinline]] void set(int *to, int value, char *log) {
  *to = value;
  *(volatile char *)log = 1;
}

//--- alone.c
#include "cell.h"
#include <stdio.h>
int *level(struct cell *c) { return &c->level; }
int main(void) {
  struct cell c = {};
  sscanf("3", "%d", &c.level);
  return *level(&c) != 3;
}

//--- caller.c
#include "cell.h"
#include <stdio.h>
[[gnu::constructor]] static void start(void) {
  struct cell c = {};
  *level(&c) = 5;
  printf("%d\n", c.level);
}
