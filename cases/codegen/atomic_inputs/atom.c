/* Prints the size, the alignment and the storage of a constant, and of the same values after atomic
 * operations. */

#include "atom.h"

#include <stdio.h>

static struct atom first = {1, 5, {1, 2, 3, 4, 5, 6, 1000}, 0.1, -2.5F, 3.0F}, second;

static void show(const struct atom *atom) {
  size_t at;
  printf("%d %d ", (int)sizeof *atom, (int)__alignof__(struct atom));
  for (at = 8; at < sizeof *atom; ++at)
    printf("%02x", ((const unsigned char *)atom)[at]);
  puts("");
}

int main(void) {
  int i;
  second.level = 5;
  for (i = 0; i < 7; ++i)
    __sync_fetch_and_add(&second.row[i], first.row[i]);
  __atomic_fetch_add(&second.force, 0.1, __ATOMIC_RELAXED);
  __atomic_fetch_sub(&second.heat, 2.5F, __ATOMIC_RELAXED);
  __atomic_fetch_add(&second.mass, 3.0F, __ATOMIC_RELAXED);
  show(&first);
  show(&second);
  return 0;
}
