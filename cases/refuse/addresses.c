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
