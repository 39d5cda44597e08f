// Records in the standard library's containers, whose inline functions are all in the module.

// RUN: %S/retype_inputs/compare.sh clang++ %s && FileCheck %s < packed.ll

#include <algorithm>
#include <array>
#include <memory>
#include <vector>

#include "retype_inputs/marks.h"

// Clang spells out the padding at the end of this class, which is no member.
// CHECK: %struct.Particle = type { double, [6 x i8] }
struct Particle {
  double x = 1;
  MANTISSA(23) double v = 2;
  RANGE(0, 100) int level = 3;
  PACK bool kicked = true;

  explicit Particle(int i = 0) : x(i), v(i * .5), level(i) {}
  double &velocity() { return v; }
};

int main(int argc, char **) {
  std::vector<Particle> all;
  for (int i = 0; i < 20 * argc; i++)
    all.emplace_back(i * 7 % 20);
  all.resize(25);
  std::sort(all.begin(), all.end(), [](const Particle &a, const Particle &b) { return a.level < b.level; });
  all.erase(all.begin() + 2);
  all[3].velocity() += 4;
  auto *many = new Particle[argc + 2];
  many[1] = all[14];
  auto one = std::make_unique<Particle>(5);
  std::array<Particle, 3> three;
  three[argc] = *one;
  for (const Particle &p : all)
    printf("%g %g %d %d\n", p.x, p.v, p.level, p.kicked);
  printf("%zu %d %d\n", all.size(), std::max(one->level, many[1].level), three[1].level);
  // One instance of each serves members, temporaries and other variables.
  printf("%d %d %d\n", std::min(one->level, 4), std::max(argc, 7), std::clamp(one->level, 1, 3));
  delete[] many;
}
