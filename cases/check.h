// Assertions for the cases in run/. Each prints its line, so that the builds of a case can be compared.

#pragma once

#include <stdio.h>
#include <stdlib.h>

static inline void check(int holds, int line, const char *condition) {
  printf("%d\n", line);
  if (!holds) {
    fprintf(stderr, "line %d: %s does not hold\n", line, condition);
    exit(1);
  }
}

#define CHECK(...) check(!!(__VA_ARGS__), __LINE__, #__VA_ARGS__)

// For sizes and rounding, which differ without the plugin.
#ifdef __PACKED_ATTRIBUTES_LANGUAGE_EXTENSION__
#define CHECK_PACKED(...) CHECK(__VA_ARGS__)
#else
#define CHECK_PACKED(...) ((void)(__VA_ARGS__), CHECK(1))
#endif

// 0.1 with 10 mantissa bits.
#define TENTH 0.0999755859375
