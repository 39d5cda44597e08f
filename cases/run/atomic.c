// Atomic members of every format under the builtins and `omp atomic`, alone and while threads contend for
// their words.
// flags: -fopenmp -latomic -Wno-atomic-alignment

#include "../check.h"

#include <math.h>
#include <string.h>

enum phase { SOLID = -3, FLUID = 4, GAS = 90 };

typedef int lanes __attribute__((vector_size(16)));

struct all {
  char plain;
  [[clang::pack_range(0, 7)]] int beside;
  [[clang::pack, tightpack::atomic]] bool flags[70];
  [[clang::pack, tightpack::atomic]] enum phase phase;
  [[clang::pack_range(-60, 59), tightpack::atomic]] signed char wake;
  [[clang::pack_range(0, 1022), tightpack::also(-1), tightpack::atomic]] int parent;
  [[clang::pack_range(5, 5), tightpack::atomic]] short five;
  [[clang::pack_range(0, 1 << 20), tightpack::atomic]] long counts[7];
  [[clang::pack_range(0, 9999), tightpack::atomic]] lanes lanes;
  [[clang::mantissa(10), tightpack::atomic]] double cut;
  [[clang::mantissa(20), tightpack::atomic]] long double wide;
  [[clang::mantissa(17), tightpack::exponent(-4, 20), tightpack::nonnegative, tightpack::atomic]] double sum;
  [[tightpack::fixed(-65536, 65536, 19), tightpack::atomic]] double even;
  [[tightpack::periodic(0, 360, 3), tightpack::atomic]] float angle;
  [[tightpack::binary32, tightpack::atomic, tightpack::group(own)]] double force[3];
  [[tightpack::binary32, tightpack::atomic, tightpack::group(own)]] float same;
  [[clang::pack_range(-2147483648, 2147483647), tightpack::atomic, tightpack::group(own)]] int whole;
};

static inline void raise_to(volatile signed char *p, signed char v) {
  signed char old;
  do
    old = *p;
  while (old < v && !__sync_bool_compare_and_swap(p, old, v));
}

static inline void add_by_bits(double *p, double term) {
  union {
    double real;
    long bits;
  } old, new;
  do {
    old.real = *(volatile double *)p;
    new.real = old.real + term;
  } while (__sync_val_compare_and_swap((long *)p, old.bits, new.bits) != old.bits);
}

static void integers(struct all *a) {
  CHECK(__atomic_fetch_sub(&a->wake, 9, __ATOMIC_ACQ_REL) == 0 && a->wake == -9);
  CHECK(__atomic_fetch_max(&a->wake, -20, __ATOMIC_RELAXED) == -9 && a->wake == -9);
  CHECK(__atomic_fetch_min(&a->wake, -20, __ATOMIC_RELAXED) == -9 && a->wake == -20);
  CHECK(__sync_or_and_fetch(&a->wake, 3) == -17 && __sync_fetch_and_nand(&a->wake, 7) == -17 &&
        a->wake == -8);
  CHECK(__atomic_exchange_n(&a->parent, -1, __ATOMIC_SEQ_CST) == 0);
  int expected = 7;
  CHECK(!__atomic_compare_exchange_n(&a->parent, &expected, 3, false, __ATOMIC_RELEASE, __ATOMIC_ACQUIRE));
  CHECK(expected == -1 && __sync_bool_compare_and_swap(&a->parent, -1, 1022) && a->parent == 1022);
  // Only the low bits of this value are those of the member.
  CHECK(!__sync_bool_compare_and_swap(&a->parent, 2046, 0) && a->parent == 1022);
  __atomic_store_n(&a->phase, SOLID, __ATOMIC_RELEASE);
  CHECK(__sync_val_compare_and_swap(&a->phase, SOLID, GAS) == SOLID);
  CHECK(__atomic_load_n(&a->phase, __ATOMIC_ACQUIRE) == GAS);
  CHECK(!__atomic_test_and_set(&a->flags[69], __ATOMIC_ACQUIRE) && a->flags[69] && !a->flags[68]);
  __atomic_clear(&a->flags[69], __ATOMIC_RELEASE);
  CHECK(!a->flags[69] && __sync_val_compare_and_swap(&a->five, 5, 5) == 5);
  CHECK(__sync_fetch_and_sub(&a->whole, 2) == 0 && __sync_bool_compare_and_swap(&a->whole, -2, 0));
}

static void floats(struct all *a) {
  double old;
#pragma omp atomic capture
  {
    old = a->cut;
    a->cut += 0.1;
  }
  CHECK_PACKED(old == 0 && a->cut == TENTH);
#pragma omp atomic
  a->cut *= 4;
  CHECK_PACKED(a->cut == 4 * TENTH);
  a->cut = NAN;
  add_by_bits(&a->cut, 1);
  CHECK(isnan(a->cut));
#pragma omp atomic write seq_cst
  a->wide = 1.5;
#pragma omp atomic
  a->wide = 4 - a->wide;
  long double wide, next = 8;
  __atomic_exchange(&a->wide, &next, &wide, __ATOMIC_SEQ_CST);
  CHECK(wide == 2.5);
#pragma omp atomic read
  wide = a->wide;
  CHECK(wide == 8);
  a->angle = 315;
#pragma omp atomic
  a->angle += 90;
  CHECK_PACKED(a->angle == 45);
#pragma omp atomic compare
  a->sum = a->sum < 3 ? 3 : a->sum;
  CHECK(a->sum == 3);
  const long counts[7] = {1, 2, 3, 4, 5, 6, 1 << 20};
  memcpy(a->counts, counts, sizeof counts);
  CHECK(memcmp(a->counts, counts, sizeof counts) == 0);
}

enum { THREADS = 4, ROUNDS = 7000 };

static void contend(struct all *a) {
  long ordinary = 0;
#pragma omp parallel for num_threads(THREADS) schedule(static, 1)
  for (int thread = 0; thread < THREADS; ++thread)
    for (int round = 0; round < ROUNDS; ++round) {
#pragma omp atomic
      a->force[round % 3] += 1;
#pragma omp atomic
      a->even -= 0.25;
#pragma omp atomic
      ++a->same;
      add_by_bits(&a->sum, 1);
      __sync_fetch_and_add(round % 2 ? &a->counts[6] : &ordinary, 1);
      __sync_fetch_and_add(&a->whole, 1);
      raise_to(&a->wake, (signed char)((round + thread) % 50));
      // Each of these has one writer, which needs no atomic operation.
      ++a->counts[thread];
#ifdef __PACKED_ATTRIBUTES_LANGUAGE_EXTENSION__
      a->lanes[thread] += 1;
#endif
      a->flags[60 + thread] = !a->flags[60 + thread];
      if (thread == 0)
        a->beside = (a->beside + 1) % 3;
    }
  const int all = THREADS * ROUNDS;
  CHECK(a->force[0] + a->force[1] + a->force[2] == all && a->even == -0.25 * all && a->same == all);
  CHECK(a->sum == all && a->counts[6] == all / 2 && ordinary == all / 2 && a->whole == all && a->wake == 49);
  for (int thread = 0; thread < THREADS; ++thread)
    CHECK(a->counts[thread] == ROUNDS && !a->flags[60 + thread]);
  CHECK_PACKED(a->lanes[0] + a->lanes[1] + a->lanes[2] + a->lanes[3] == all);
  CHECK(a->beside == ROUNDS % 3 && a->phase == FLUID && a->five == 5);
}

int main(void) {
  struct all first = {.phase = FLUID, .five = 5}, second = first;
  integers(&first);
  floats(&first);
  contend(&second);

  static const struct {
    [[clang::pack_range(0, 1000), tightpack::atomic]] short row[7];
  } constant = {{1, 2, 3, 4, 5, 6, 1000}};
  for (volatile int i = 0; i < 6; ++i)
    CHECK(constant.row[i] == i + 1);
  CHECK_PACKED(constant.row[6] == 1000 && sizeof constant == 12 && alignof(typeof(constant)) == 4);
}
