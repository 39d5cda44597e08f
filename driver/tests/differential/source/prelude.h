// What every generated C and C++ program starts with.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef __PACKED_ATTRIBUTES_LANGUAGE_EXTENSION__
#define IS_PACKED 1
#else
#define IS_PACKED 0
#endif

#define OPAQUE __attribute__((noinline)) static

static uint64_t state;

static uint64_t random_uint64_t(uint64_t k) {
  (void)k;
  state = state * 6364136223846793005U + 1442695040888963407U;
  return state ^ state >> 29;
}

static uint64_t in_range_or(uint64_t value, uint64_t min, uint64_t count, uint64_t also) {
  return value % 7 == 0 ? also : min + value % count;
}

static double tame(uint64_t bits) { return (double)(bits >> 11) / 0x1p50 - 4.0; }

OPAQUE float random_float(uint64_t k) {
  const uint64_t bits = random_uint64_t(k);
  float value = (float)tame(bits);
  const uint32_t high = bits >> 32;
  const uint32_t special = bits % 16 == 0 ? high & 0x807fffff : (high & 0x80000001) | 0x7f800000;
  if (k % 2 == 1 && bits % 16 < 2) {
    memcpy(&value, &special, sizeof value);
  }
  return value;
}

OPAQUE double random_double(uint64_t k) {
  const uint64_t bits = random_uint64_t(k);
  double value = tame(bits);
  const uint64_t special =
      bits % 16 == 0 ? bits & 0x800fffffffffffff : (bits & 0x8000000000000010) | 0x7ff0000000000000;
  if (k % 2 == 1 && bits % 16 < 2) {
    memcpy(&value, &special, sizeof value);
  }
  return value;
}

OPAQUE void show_uint64_t(const char *name, uint64_t value) {
  printf(" %s=%llx", name, (unsigned long long)value);
}

OPAQUE void show_double(const char *name, double value) {
  uint64_t bits = 0;
  memcpy(&bits, &value, sizeof bits);
  if (value != value) {
    printf(" %s=nan", name);
  } else {
    show_uint64_t(name, bits);
  }
}

static void show_float(const char *name, float value) { show_double(name, value); }

OPAQUE void show_bytes(const void *record, size_t start, size_t length) {
  printf("bytes");
  for (size_t at = start; at < start + length; ++at) {
    printf(" %02x", ((const unsigned char *)record)[at]);
  }
  puts("");
}

static void barrier(void *object) { __asm__ volatile("" : : "r"(object) : "memory"); }

// More instructions than the pass inlines. LLVM drops them afterwards.
#define TIMES_4(step) step, step, step, step
#define TOO_LARGE_TO_INLINE                                                                                  \
  uint64_t unused = k;                                                                                       \
  TIMES_4(TIMES_4(TIMES_4(TIMES_4(TIMES_4(unused = unused * k + 1)))))

static void *untyped(void *pointer) { return pointer; }

// Holds any row of a member.
typedef unsigned char Bytes[4096];

static void move_bytes(void *to, const void *from, size_t size) {
  Bytes kept;
  for (size_t at = 0; at < size; ++at) {
    kept[at] = ((const unsigned char *)from)[at];
  }
  for (size_t at = 0; at < size; ++at) {
    ((unsigned char *)to)[at] = kept[at];
  }
}

// Weak functions stand for those in other files.
#define ELSEWHERE __attribute__((weak))
#define LENT __attribute__((noescape))

ELSEWHERE void move_elsewhere(LENT void *to, LENT const void *from, size_t size) { memmove(to, from, size); }

#define DEFINE_MIX(T)                                                                                        \
  ELSEWHERE void mix_##T(LENT T *to, LENT const T *from, size_t length) {                                    \
    for (size_t at = 0; at < length; ++at) {                                                                 \
      const T factor = from[at];                                                                             \
      to[at] *= factor;                                                                                      \
      to[at] += factor;                                                                                      \
    }                                                                                                        \
  }
DEFINE_MIX(float)
DEFINE_MIX(double)

#ifdef __cplusplus
#include <algorithm>
#include <array>
#include <new>
#include <utility>

template <class T> OPAQUE T through_reference(const T &value) { return value; }

template <class T> static T forwarded(T value) { return std::move(value); }
#endif
