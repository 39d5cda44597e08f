/* A record with each format, in the spelling that C99 and other compilers take. */
#pragma once

#include <tightpack.h>

struct Cell {
  TIGHTPACK_PERIODIC(0, 1, 32) double x[2];
  TIGHTPACK_FIXED(-4.0, 4.0, 20) TIGHTPACK_ROUNDING(dithered) double v;
  TIGHTPACK_MANTISSA(10) TIGHTPACK_EXPONENT(-20, 9) TIGHTPACK_NONNEGATIVE double rho;
  TIGHTPACK_BINARY32 double mass;
  TIGHTPACK_BINARY16 TIGHTPACK_ROUNDING(dithered) float heat[2];
  TIGHTPACK_BFLOAT16 float flux;
  TIGHTPACK_PERIODIC(-0.1, 359.9, 12) float angle;
  TIGHTPACK_RANGE(0, 1022) TIGHTPACK_ALSO(-1) int parent;
};
