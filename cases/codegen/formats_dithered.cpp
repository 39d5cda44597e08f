// `dithered` is unbiased, and depends on nothing but the value, the member and the one number of the process.
// RUN: build() { tightpack c++ -std=c++20 -fopenmp "$@"; }; \
// RUN:   build -O3 -march=native -DKERNEL -c %s -o kernel.o -Rpass=loop-vectorize 2>&1 | FileCheck %s; \
// RUN:   build -O1 -c %s -o main.o; build main.o kernel.o; ./a.out > expected; \
// RUN:   build -O0 -DKERNEL -shared -fPIC -fvisibility=hidden %s -o kernel.so; \
// RUN:   build main.o ./kernel.so; ./a.out | diff - expected; \
// RUN:   build -O2 -flto=thin -DKERNEL -c %s -o kernel.o; \
// RUN:   build -O2 -flto=thin -fuse-ld=lld %s kernel.o; ./a.out | diff - expected

#include <tightpack.h>

struct Cell {
  [[tightpack::binary16, tightpack::rounding(dithered)]] float half;
  [[clang::mantissa(4), tightpack::rounding(dithered)]] double cut;
  [[tightpack::fixed(-4, 4, 16), tightpack::rounding(dithered)]] double fixed;
  [[tightpack::periodic(0, 3, 8), tightpack::rounding(dithered)]] double turn[2];
};

struct Heat {
  [[tightpack::bfloat16, tightpack::rounding(dithered)]] float value;
};

#pragma GCC visibility push(default)
void fill(Cell &cell, double value);
void warm(Heat *all, int count, float gain);
#pragma GCC visibility pop

#ifdef KERNEL

void fill(Cell &cell, double value) { cell = {float(value), value, value, {value, value}}; }

void warm(Heat *all, int count, float gain) {
  // CHECK: formats_dithered.cpp:[[#@LINE+1]]:{{.*}} vectorized loop
  for (int i = 0; i < count; ++i)
    all[i].value += gain;
}

#else

#include "../check.h"

#include <math.h>
#include <string.h>

constexpr int Count = 1 << 16;

// The mean error lies within five standard deviations of a fair toss between two neighbours.
template <class Value> static void check_unbiased(bool is_number_changing, Value value) {
  const double steps[] = {0x1p-10, 0x1p-4, 0x1p-13, 3.0 / 256};
  double errors[4] = {}, together = 0;
  for (int i = 0; i < Count; ++i) {
    TIGHTPACK_DITHER(is_number_changing ? i : 5);
    Cell cell;
    fill(cell, value(i));
    const double found[] = {cell.half, cell.cut, cell.fixed, cell.turn[0]};
    for (int k = 0; k < 4; ++k)
      errors[k] += (found[k] - value(i)) / steps[k];
    together += (cell.turn[0] - value(i)) * (cell.turn[1] - value(i)) / (steps[3] * steps[3]);
  }
  for (const double error : errors)
    CHECK(fabs(error) < 2.5 * sqrt(Count));
  // Two elements draw apart.
  CHECK(fabs(together) < 1.25 * sqrt(Count));
  printf("%a %a %a %a\n", errors[0], errors[1], errors[2], errors[3]);
}

int main() {
  check_unbiased(true, [](int) { return double(1.2345f); });
  // Each value lies in the lower half of a step of `half`, where `nearest` would always round down.
  check_unbiased(false, [](int i) { return 1 + (i >> 7) * 0x1p-10 + (i & 127) * 0x1p-19; });

  // Gains of far less than a step add up, and to the same bits in any order and on any number of threads.
  static Heat forwards[1000], backwards[1000];
  for (int i = 0; i < 1000; ++i)
    forwards[i].value = backwards[i].value = 1 + i % 64 / 128.0f;
  for (int step = 0; step < 300; ++step) {
    TIGHTPACK_DITHER(step);
    warm(forwards, 1000, 0x1p-10f);
#pragma omp parallel for num_threads(step < 6 ? 1 + step % 3 : 1)
    for (int i = 999; i >= 0; --i)
      backwards[i].value += 0x1p-10f;
  }
  CHECK(memcmp(forwards, backwards, sizeof forwards) == 0);
  double gain = 0;
  for (int i = 0; i < 64; ++i)
    gain += (forwards[i].value - (1 + i / 128.0)) / 64;
  CHECK(fabs(gain - 300 * 0x1p-10) < 0.1);
}

#endif
