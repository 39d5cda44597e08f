// Prints whether the feature macro is defined, the size of a record, and one of its members.
#include <stdio.h>

struct Cell {
  [[clang::pack_range(0, 63)]] int level;
  [[clang::pack_range(0, 3)]] int state;
};

int main(int argc, char **argv) {
  struct Cell cell = {40, 3};
  cell.level += argc + (argv != NULL);
#if defined(__PACKED_ATTRIBUTES_LANGUAGE_EXTENSION__) && defined(__MPI_ATTRIBUTES_LANGUAGE_EXTENSION__)
  printf("on ");
#else
  printf("off ");
#endif
  printf("size=%zu level=%d\n", sizeof cell, cell.level);
}
