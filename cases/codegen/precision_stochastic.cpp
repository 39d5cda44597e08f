// Stochastic rounding is unbiased, keeps special values, follows its seed, and gives each thread its own
// stream.
// RUN: tightpack c++ -std=c++20 -O0 -c %s -DOTHER -o other.o
// RUN: tightpack c++ -std=c++20 -O0 %s other.o -o slow && ./slow > first
// RUN: tightpack c++ -std=c++20 -O3 %s other.o -o fast && ./fast | cmp - first
// RUN: TIGHTPACK_SEED=5 ./fast > second && not cmp -s first second && TIGHTPACK_SEED=5 ./slow | cmp - second
// RUN: not tightpack c++ --target=aarch64-none-elf -c %s -DOTHER 2>&1 | grep 'stochastic rounding needs a C library'

#include <tightpack.h>

template <class T> struct Record {
  TIGHTPACK_MANTISSA(4) TIGHTPACK_ROUNDING(stochastic) T value;
};

template <class T> static T stored(T value) {
  Record<T> record;
  return record.value = value;
}

// Sixty-four tosses of a fair coin.
unsigned long long toss();

#ifdef OTHER
unsigned long long toss() {
  unsigned long long bits = 0;
  for (int i = 0; i < 64; ++i)
    bits = 2 * bits + (stored(1 + 1 / 32.0) > 1);
  return bits;
}
#else
#include <cassert>
#include <cmath>
#include <cstdio>
#include <limits>
#include <thread>

// A value at `share` of the way from one storable value to the next must round up that often.
template <class T> void check_share(T low, T step, T share) {
  constexpr int trials = 20000;
  int ups = 0;
  for (int i = 0; i < trials; ++i) {
    const T found = stored(low + share * step);
    assert(found == low || found == low + step);
    ups += found != low;
  }
  assert(std::fabs(ups - trials * share) <= 5 * std::sqrt(trials * share * (1 - share)));
}

template <class T> void check_format() {
  using Limits = std::numeric_limits<T>;
  for (const T share : {0.0, 0.01, 0.3, 0.9}) {
    check_share<T>(1, 0.0625, share);
    check_share<T>(-1.9375, -0.0625, share);
    check_share<T>(0, Limits::min() / 16, share);
    check_share<T>(Limits::min() / 16 * 15, Limits::min() / 16, share);
  }
  for (int i = 0; i < 100; ++i) {
    assert(std::isfinite(stored(Limits::max())) && std::isfinite(stored(Limits::lowest())));
    assert(stored(-Limits::infinity()) == -Limits::infinity() && std::signbit(stored(-T(0))));
    assert(std::isnan(stored(Limits::quiet_NaN())) && std::isnan(stored(Limits::signaling_NaN())));
  }
}

int main() {
  printf("%llx\n", toss());
  check_format<float>(), check_format<double>(), check_format<long double>();

  // The seed reaches another file, and other threads do not disturb it.
  TIGHTPACK_SEED(1);
  const auto expected = toss();
  unsigned long long found[3];
  TIGHTPACK_SEED(1);
  {
    const std::jthread a([&] { found[0] = toss(); }), b([&] { found[1] = toss(); });
    const std::jthread c([&] { TIGHTPACK_SEED(1), found[2] = toss(); });
  }
  assert(toss() == expected && found[2] == expected && found[0] != found[1]);
  TIGHTPACK_SEED(2);
  assert(toss() != expected);
}
#endif
