// The formats in constants, templates and small vectors, and sentinels at the edges of their types.

#include "../check.h"

#include <array>
#include <climits>
#include <cstdint>
#include <cstring>

struct Particle {
  [[tightpack::periodic(0.0, 1.0, 32)]] double x[3];
  [[tightpack::fixed(-4.0, 4.0, 20)]] std::array<double, 3> v;
  [[clang::mantissa(10), tightpack::exponent(-20, 9), tightpack::nonnegative]] double rho = 0.1;
  [[clang::pack_range(0, 1022), tightpack::also(-1)]] int parent = -1;
};

struct Vector {
  float x, y;
  Vector &operator+=(const Vector &other) { return x += other.x, y += other.y, *this; }
};

struct Box {
  static constexpr double Side = 2.5;
};

template <class T, class Space, int Bits, double Top> struct Generic {
  [[tightpack::periodic(-Space::Side, Space::Side, Bits)]] T x;
  [[tightpack::fixed(T(0), Top, Bits / 2)]] T share;
  [[clang::mantissa(Bits - 6), tightpack::exponent(2 - Bits, Bits - 1)]] Vector heat;
};

template <class T, T Min, T Max, T Also> static void check_sentinel(size_t bits) {
  struct Links {
    [[clang::pack_range(Min, Max), tightpack::also(Also)]] T all[8];
  };
  static Links constant{{Min, Also, Max}};
  CHECK_PACKED(sizeof(Links) == bits);
  CHECK(constant.all[0] == Min && constant.all[1] == Also && constant.all[2] == Max);
  Links links;
  std::memset(&links, 0, sizeof links);
  CHECK(links.all[3] == 0 || !(Also == 0 || (Min <= 0 && Max >= 0)));
  for (const volatile T value : {Min, Max, Also, T(Min / 2 + Max / 2)}) {
    links.all[0] = links.all[2] = Also, links.all[1] = value;
    CHECK(links.all[0] == Also && links.all[1] == value && links.all[2] == Also);
  }
}

constexpr Particle Origin{{-0.25, 1, 0.5}, {-9, 4, 0.5}};
constinit Particle global = Origin;

int main() {
  CHECK_PACKED(sizeof(Particle) == 23);
  CHECK_PACKED(global.x[0] == 0.75 && global.x[1] == 0 && Origin.x[0] == 0.75 && Origin.rho == TENTH);
  CHECK_PACKED(global.v[0] == -4 && global.v[1] == 4 - 0x1p-17 && global.rho == TENTH);
  CHECK(global.parent == -1 && global.v.back() == 0.5);
  // The usual wrap of a position must not give the upper bound.
  global.x[2] = -1e-12;
  if (global.x[2] < 0)
    global.x[2] += 1;
  CHECK_PACKED(global.x[2] == 0);
  CHECK_PACKED((global.rho -= 1) == 0);
  for (double &v : global.v)
    v += 8;
  CHECK_PACKED(global.v[0] == 4 - 0x1p-17);

  Generic<float, Box, 16, 2.0> generic{3.75, 3, {0.1F, 65000}};
  generic.heat += {0, 1000};
  CHECK_PACKED(sizeof generic == 7 && generic.x == -1.25 && generic.share == 2 - 0x1p-7);
  CHECK_PACKED(generic.heat.x == TENTH && generic.heat.y == __builtin_inff());

  check_sentinel<int, 0, 1022, -1>(10);
  check_sentinel<int, 0, 1023, INT_MIN>(11);
  check_sentinel<int, 100, 102, 0>(2);
  check_sentinel<int, -9, -3, 0>(3);
  check_sentinel<int, -3, 3, 4>(3);
  check_sentinel<int8_t, 121, 127, -128>(3);
  check_sentinel<int8_t, -127, 127, -128>(8);
  check_sentinel<uint8_t, 1, 255, 0>(8);
  check_sentinel<uint64_t, 0, 6, UINT64_MAX>(3);
  check_sentinel<uint64_t, UINT64_MAX - 2, UINT64_MAX, 7>(2);
  check_sentinel<int64_t, INT64_MIN, INT64_MAX - 1, INT64_MAX>(64);
}
