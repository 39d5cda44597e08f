// Uses that need a real address.

#include <stddef.h>
#include <stdio.h>

struct cell {
  [[clang::pack_range(0, 9)]] int level, all[2][2];
} global;

enum { OFFSET = offsetof(struct cell, all[1]) }; // error: cannot take the offset of packed member 'all'
int *lasting = &global.level;                    // error: cannot take the address of packed member 'level'

void uses(struct cell *c) {
  scanf("%d", &c->level);                            // error: cannot take the address
  int *row = c->all[1];                              // error: cannot decay to a pointer
  __atomic_fetch_add(&c->level, 1, __ATOMIC_RELAXED); // error: cannot take the address
}

struct counted {
  [[clang::pack_range(0, 9)]] int length;
  int *items __attribute__((counted_by(length))); // error: packed member 'length' cannot be the count
};

struct counted_array {
  [[clang::pack_range(0, 9)]] int length;
  int items[] __attribute__((counted_by(length))); // error: packed member 'length' cannot be the count
};

void redefines(void) {
  struct cell { // error: another definition of this struct, with packed member 'level', has another layout
    int level, all[2][2];
  };
}

union vector {
  struct {
    [[clang::mantissa(10)]] double x, y;
  };
  double all[2]; // error: cannot reach packed member 'x' through another type
};

int first(struct cell *c) { return *(int *)c; } // error: cannot reach packed member 'level' through another type
