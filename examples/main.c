#include "particle.h"

#include <stdio.h>

int main(void) {
  struct particle p = {0, 1.5, 4, false, 1};
  drift(&p, 2);
  printf("%zu bytes, x = %g, level = %d\n", sizeof p, p.x, p.level);
  return p.moved ? 0 : 1;
}
