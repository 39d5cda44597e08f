// The record of the golden file. `BITS` is the mantissa of its floats; without that it has no annotation.

#pragma once

#include <array>
#include <cstdint>
#include <tightpack_hdf5.h>
#include <vector>

#ifdef BITS
#define PACKED(attributes) attributes
#else
#define PACKED(attributes)
#endif

enum class Phase : uint8_t { Solid = 1, Fluid = 4, Gas = 9 };

struct Vec {
  double x, y;
};

struct Cell {
  PACKED(TIGHTPACK_MANTISSA(BITS)) double mass;
  PACKED(TIGHTPACK_PACK) bool open[2];
};

struct Named {
  uint64_t id;
  PACKED(TIGHTPACK_RANGE(0, 1022) TIGHTPACK_ALSO(-1)) int parent;
};

struct Body : Named {
  Cell inner, cells[2];
  PACKED(TIGHTPACK_MANTISSA(BITS)) std::array<double, 3> x;
  PACKED(TIGHTPACK_FIXED(-4, 4, 20)) Vec v;
  PACKED(TIGHTPACK_BINARY16) float h;
  PACKED(TIGHTPACK_RANGE(-4, 3)) int level;
  PACKED(TIGHTPACK_PACK) Phase phase;
};

// A third, cut to so many mantissa bits.
inline double third(int bits) {
  return double((int64_t(1) << (bits + 2)) / 3) / double(int64_t(1) << (bits + 2));
}

// Even in their padding.
inline std::vector<Body> zeros(int count) {
  std::vector<Body> all(count);
  for (Body &body : all)
    memset((void *)&body, 0, sizeof body);
  return all;
}

inline std::vector<Body> bodies(int first, int count) {
  std::vector<Body> all = zeros(count);
  for (int i = first; i < first + count; i++) {
    Body &b = all[i - first];
    b.id = 1000 + i, b.parent = i % 1024 - 1, b.level = i % 8 - 4,
    b.phase = i % 2 ? Phase::Gas : Phase::Fluid;
    b.x = {third(23), i % 100 * 0.5, -third(23)}, b.v = {i % 16 * 0.25 - 2, 0.125}, b.h = float(i % 64) / 8;
    b.inner.mass = third(23), b.inner.open[0] = i % 2 == 0, b.inner.open[1] = true;
    b.cells[0].mass = 1, b.cells[0].open[1] = i % 3 == 0, b.cells[1].mass = i % 50, b.cells[1].open[0] = true;
  }
  return all;
}

inline bool areSame(const std::vector<Body> &a, const std::vector<Body> &b) {
  return a.size() == b.size() &&
         memcmp((const void *)a.data(), (const void *)b.data(), a.size() * sizeof(Body)) == 0;
}
