// Records inside another struct: its initialiser, and distances across it.

// RUN: %S/retype_inputs/compare.sh clang %s

#include "retype_inputs/marks.h"

typedef struct Cell {
  MANTISSA(10) double rho;
  RANGE(0, 7) int level;
} Cell;

// The padding after `key` gives the initialiser a literal type.
typedef struct Holder {
  int key;
  Cell first;
  long between[3];
  Cell more[4];
} Holder;

static Holder global = {3, {1.5, 2}, {4, 5, 6}, {{2.5, 3}, {3.5, 4}, {4.5, 5}, {5.5, 6}}};

int main(int argc, char **argv) {
  Holder all[3] = {global, global, global};
  const struct {
    int key;
    Cell cell;
  } local = {3, {1.5, 2}};
  printf("%d %d\n", local.key, local.cell.level);
  printf("%d %g %d\n", global.key, global.first.rho, all[argc].more[argc].level);
  printf("%td %td %td\n", (char *)&all[argc + 1].first - (char *)&all[0].first,
         (char *)&all->more[1] - (char *)&all->first, &all[1].more[argc + 1] - all[1].more);
}
