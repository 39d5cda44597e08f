// Each kind of member gets the bytes that the front end gives it, in an intrusive list and in a thread's
// global.

// RUN: %S/retype_inputs/compare.sh clang %s -g && FileCheck %s < packed.ll
// RUN: tightpack cc -S -emit-llvm %s -o front.ll
// RUN: diff <(grep '^@first' front.ll | grep -o 'c"[^"]*"') <(grep '^@first' packed.ll | grep -o 'c"[^"]*"')
// RUN: clang -S -emit-llvm %s -o - | not tightpack opt 2>&1 | grep 'field 3 .*compile with -g'

#include "retype_inputs/marks.h"

struct Link {
  struct Link *next;
};

// CHECK: %struct.Item = type { %struct.Link, i8, [{{[0-9]+}} x i8] }
// CHECK: !{!"phase", !"", i64 4, i64 1, !"enum", i64 0, i64 5, i64 9}
typedef struct Item {
  MANTISSA(23) double rho;
  struct Link link;
  RANGE(-5, 5) int level;
  PACK enum { SOLID, FLUID = 5, GAS = 9 } phase;
  unsigned bits : 3;
  MANTISSA(40) long double wide;
  RANGE(4000000000U, 4000000100U) unsigned large;
  PACK bool flags[3];
} Item;

static struct Link *head;
static _Thread_local Item first = {.rho = 1.5,
                                   .level = -4,
                                   .phase = GAS,
                                   .bits = 5,
                                   .wide = -2.25,
                                   .large = 4000000007U,
                                   .flags = {1, 0, 1}};

int main(void) {
  for (int i = 0; i < 5; i++) {
    Item *item = malloc(sizeof(Item));
    *item = first;
    item->rho += i;
    item->level = i - 3;
    item->bits = i;
    item->large += i;
    if (i & 1)
      item->phase = FLUID;
    item->link.next = head;
    head = &item->link;
  }
  for (struct Link *link = head; link; link = link->next) {
    const Item *item = (Item *)((char *)link - offsetof(Item, link));
    printf("%g %d %d %d %Lg %u %d\n", item->rho, item->level, item->phase, item->bits, item->wide,
           item->large, item->flags[item->bits % 3]);
  }
}
