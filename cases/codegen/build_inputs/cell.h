// A record for the cases about build systems. With MACROS, it is annotated through tightpack.h.

#pragma once

#ifdef MACROS
#include <tightpack.h>
#define RANGE TIGHTPACK_RANGE(0, 15)
#else
#define RANGE [[clang::pack_range(0, 15)]]
#endif

struct cell {
  RANGE int level;
  RANGE int depth;
};

#ifdef __PACKED_ATTRIBUTES_LANGUAGE_EXTENSION__
typedef char size_fits_macro[sizeof(struct cell) == 1 ? 1 : -1];
#else
typedef char size_fits_macro[sizeof(struct cell) == 8 ? 1 : -1];
#endif

#ifdef __cplusplus
extern "C"
#endif
    int depth_of(const struct cell *cell);
