// Succeeds if this file and depth.c are both packed.

#include "cell.h"

int main() {
  const cell both[8] = {{3, 5}};
  return depth_of(both) == 5 && sizeof(cell) == 1 ? 0 : 1;
}
