/* Prints the bytes, or with -DVALUES the values, of a constant cell, and of cells that it fills at run time.
 */

#include "cell.h"

#include <stdio.h>
#include <string.h>

static void show(const struct Cell *cell) {
#ifdef VALUES
  printf("%a %a %a %a %a ", cell->x[0], cell->x[1], cell->v, cell->rho, cell->mass);
  printf("%a %a %a %a %d", cell->heat[0], cell->heat[1], cell->flux, cell->angle, cell->parent);
#else
  unsigned char bytes[sizeof *cell];
  memcpy(bytes, cell, sizeof bytes);
  for (size_t i = 0; i < sizeof bytes; ++i)
    printf("%02x", bytes[i]);
#endif
  puts("");
}

struct Cell first = {{-0.25, 1.1}, -0.1, 3e-7, 0.1, {0.1F, -7e4F}, 0.1F, -90, -1};
struct Cell cell;

int main(void) {
  show(&first);
  for (int step = 0; step < 20; ++step) {
    const double value = step / 7.0 - 1;
    TIGHTPACK_DITHER(step);
    cell.x[0] = cell.x[1] = value;
    cell.v = value;
    cell.rho = value;
    cell.mass = value;
    cell.heat[0] = (float)value;
    cell.heat[1] = (float)value;
    cell.flux = (float)value;
    cell.angle = (float)value;
    cell.parent = step - 1;
    show(&cell);
  }
  return 0;
}
