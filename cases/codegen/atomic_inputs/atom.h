/* A record with atomic words of three sizes, an array with gaps, and a member that is not atomic. */

#include <tightpack.h>

struct atom {
  char tag;
  TIGHTPACK_RANGE(0, 7) int level;
  TIGHTPACK_RANGE(0, 1000) TIGHTPACK_ATOMIC short row[7];
  TIGHTPACK_MANTISSA(40) TIGHTPACK_ATOMIC TIGHTPACK_GROUP(sums) double force;
  TIGHTPACK_BINARY16 TIGHTPACK_ATOMIC TIGHTPACK_GROUP(sums) float heat;
  TIGHTPACK_BINARY32 TIGHTPACK_ATOMIC TIGHTPACK_GROUP(own) float mass;
};
