// `nearest` against exact arithmetic, in each float format. With the argument `all` it checks every float.
// RUN: tightpack c++ -std=c++20 -O0 %s && ./a.out
// RUN: tightpack c++ -std=c++20 -O3 -march=native %s && ./a.out
// A tuning build, with no member lowered, must store the same.
// RUN: TIGHTPACK_TUNING=1 tightpack c++ -std=c++20 -O1 %s && ./a.out

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <initializer_list>
#include <limits>

template <class T, int Bits> struct Record {
  [[clang::mantissa(Bits), tightpack::rounding(nearest)]] T value;
};

// Scaling by a power of two is exact, and `nearbyint` takes ties to even.
template <class T> T model(T value, int bits) {
  using Limits = std::numeric_limits<T>;
  if (!std::isfinite(value) || value == 0)
    return value;
  const int exponent = std::fmax(std::ilogb(value), Limits::min_exponent - 1);
  const T rounded = std::scalbn(std::nearbyint(std::scalbn(value, bits - exponent)), exponent - bits);
  const T largest = std::scalbn(2 - std::scalbn(T(1), -bits), Limits::max_exponent - 1);
  return std::isinf(rounded) ? std::copysign(largest, value) : rounded;
}

// The same for floats, quickly: a double holds every step without error.
float model(float value, int bits) {
  const auto power = [](int exponent) { return std::bit_cast<double>(uint64_t(exponent + 1023) << 52); };
  const int exponent = std::max(int(std::bit_cast<uint32_t>(value) >> 23 & 0xff), 1) - 127;
  const double rounded = std::nearbyint(value * power(bits - exponent)) * power(exponent - bits);
  const double largest = (2 - power(-bits)) * power(127);
  return std::isfinite(value) ? std::clamp(rounded, -largest, largest) : value;
}

template <class T, int Bits> void check(T value) {
  Record<T, Bits> record;
  record.value = value;
  const T stored = record.value, expected = model(value, Bits);
  if (std::isnan(expected) ? std::isnan(stored)
                           : stored == expected && std::signbit(stored) == std::signbit(value))
    return;
  printf("%La at %d bits gives %La, not %La\n", (long double)value, Bits, (long double)stored,
         (long double)expected);
  exit(1);
}

// Ties and their neighbours, at the ends of binades from the subnormals to the largest.
template <class T, int Bits> void check_edges() {
  using Limits = std::numeric_limits<T>;
  const T half = std::scalbn(T(1), -Bits - 1);
  for (const int exponent : {Limits::min_exponent - 1, Limits::min_exponent, -1, 0, Limits::max_exponent - 1})
    for (const T start : {0, 1, 2})
      for (int halves = -5; halves <= 5; ++halves) {
        const T value = std::scalbn(start + halves * half, exponent);
        for (const T near : {value, std::nextafter(value, T(0)), std::nextafter(value, Limits::infinity())})
          check<T, Bits>(near), check<T, Bits>(-near);
      }
  for (const T value : {Limits::max(), Limits::infinity(), Limits::quiet_NaN(), Limits::signaling_NaN()})
    check<T, Bits>(value), check<T, Bits>(-value);
}

template <class T, int... Bits> void check_widths() { (check_edges<T, Bits>(), ...); }

int main(int count, char **) {
  check_widths<float, 1, 2, 10, 22, 23>();
  check_widths<double, 1, 10, 23, 51, 52>();
  check_widths<long double, 1, 10, 52, 62>();
  for (uint64_t next = 0; next >> 32 == 0; next += count > 1 ? 1 : 65521) {
    const auto value = std::bit_cast<float>(uint32_t(next));
    check<float, 1>(value), check<float, 7>(value), check<float, 10>(value), check<float, 22>(value);
  }
  // Every bit of a NaN's payload may be the only one.
  for (int bit = 0; bit < 52; ++bit)
    check<double, 10>(std::bit_cast<double>(0x7ff0000000000000 | uint64_t(1) << bit));
}
