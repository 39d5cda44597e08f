// Uses that need a real address, and that the front end refuses.

#include <stddef.h>

struct cell {
  [[clang::pack_range(0, 9)]] int level, all[2][2];
} global;

enum { OFFSET = offsetof(struct cell, all[1]) }; // error: cannot take the offset of packed member 'all'
int *lasting = &global.level;                    // error: cannot keep a reference or a pointer to packed member 'level'
size_t by_hand = (size_t)&((struct cell *)0)->level;     // error: cannot take the offset
ptrdiff_t distance = (char *)global.all - (char *)&global; // error: cannot take the offset
static_assert(sizeof &global.level == sizeof(int *));

struct counted {
  [[clang::pack_range(0, 9)]] int length;
  int *items __attribute__((counted_by(length))); // error: packed member 'length' cannot be the count
};

struct counted_array {
  [[clang::pack_range(0, 9)]] int length;
  int items[] __attribute__((counted_by(length))); // error: packed member 'length' cannot be the count
};

union vector {
  struct {
    [[clang::mantissa(10)]] double x, y;
  };
  double all[2]; // error: cannot reach packed member 'x' through another type
};

int first(struct cell *c) { return *(int *)c; } // error: cannot reach packed member 'level' through another type
