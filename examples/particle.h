/* The record of the CMake and make examples. Other compilers build it too, unpacked. */
#pragma once

#include <stdbool.h>
#include <tightpack.h>

struct particle {
  double x;
  TIGHTPACK_MANTISSA(10) TIGHTPACK_ROUNDING(nearest) double v;
  TIGHTPACK_RANGE(0, 63) int level;
  TIGHTPACK_PACK bool moved;
  TIGHTPACK_MANTISSA(10) double mass;
};

void drift(struct particle *p, double dt);
