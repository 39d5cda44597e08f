// An atomic operation stores and reads the bits that a plain access does, in every rounding and at each edge
// of a format.
// RUN: for flags in -O0 -O3 '-O3 -march=native'; do tightpack c++ -std=c++23 $flags %s; ./a.out; done

#include <bit>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <initializer_list>
#include <limits>

template <class Record> void compare(int line, int mantissa) {
  using Real = decltype(Record::plain);
  using Limits = std::numeric_limits<Real>;
  Record record{};
  const auto same = [](Real a, Real b) {
    return a != a ? b != b : a == b && std::signbit(a) == std::signbit(b);
  };
  const auto test = [&](Real value) {
    const Real before = record.plain;
    Real old, read;
    record.plain = value;
    __atomic_exchange(&record.shared, &value, &old, __ATOMIC_RELAXED);
    __atomic_load(&record.shared, &read, __ATOMIC_RELAXED);
    if (!same(old, before) || !same(read, record.plain) || !same(read, record.shared)) {
      std::printf("line %d: %a is stored as %a, not as %a\n", line, double(value), double(read),
                  double(record.plain));
      std::exit(1);
    }
  };
  // Each power of two, and what lies within a few steps of it: the ties too, and their neighbours.
  for (int exponent = Limits::min_exponent - Limits::digits; exponent <= Limits::max_exponent; ++exponent)
    for (int quarters = -9; quarters <= 9; ++quarters) {
      const Real value = Real(std::ldexp(1 + std::ldexp((long double)quarters, -mantissa - 2), exponent));
      for (const Real near :
           {value, std::nextafter(value, Real(0)), std::nextafter(value, Limits::infinity())}) {
        test(near);
        test(-near);
      }
    }
  test(Limits::quiet_NaN());
  test(Limits::signaling_NaN());
}

#define COMPARE(Real, bits, ...)                                                                             \
  {                                                                                                          \
    struct Record {                                                                                          \
      [[clang::mantissa(bits), __VA_ARGS__]] Real plain;                                                     \
      [[clang::mantissa(bits), __VA_ARGS__, tightpack::atomic]] Real shared;                                 \
    };                                                                                                       \
    compare<Record>(__LINE__, bits);                                                                         \
  }

int main() {
  COMPARE(double, 10, tightpack::exponent(-14, 15));
  COMPARE(double, 7, tightpack::exponent(-126, 127));
  COMPARE(double, 14, tightpack::exponent(-30, 30), tightpack::rounding(truncate));
  COMPARE(double, 9, tightpack::exponent(-20, 9), tightpack::nonnegative);
  COMPARE(double, 52, tightpack::exponent(0, 5));
  COMPARE(double, 3, tightpack::exponent(-1022, -1000));
  COMPARE(double, 1, tightpack::exponent(1000, 1023));
  COMPARE(double, 30, tightpack::exponent(-1000, 1023), tightpack::nonnegative);
  COMPARE(float, 10, tightpack::exponent(-14, 15), tightpack::rounding(truncate));
  COMPARE(float, 4, tightpack::exponent(100, 127));
  COMPARE(float, 23, tightpack::exponent(-126, 127));
}
