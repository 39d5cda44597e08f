// Beads on damped springs, computed with a vector type whose every temporary is a record of three floats.
// Takes the number of steps, and prints where the last bead ends.

#include <cstdio>
#include <cstdlib>
#include <vector>

#ifdef STORAGE_PACKED
#define REAL [[clang::mantissa(15), tightpack::rounding(truncate)]] float
#else
#define REAL float
#endif

namespace {

struct Vector {
  REAL x, y, z;
};

Vector operator+(Vector a, Vector b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
Vector operator*(Vector a, float factor) { return {a.x * factor, a.y * factor, a.z * factor}; }

struct Bead {
  Vector position, velocity;
};

[[gnu::noinline]] void advance(std::vector<Bead> &beads, Vector load) {
  for (Bead &bead : beads) {
    bead.velocity = bead.velocity * 0.9F + bead.position * -0.05F + load;
    bead.position = bead.position + bead.velocity * 0.02F;
  }
}

} // namespace

int main(int argc, char **argv) {
  if (argc != 2)
    return 2;
  const volatile float unknown = 1;
  const Vector load = Vector{0.3F, -0.2F, 0.1F} * unknown;
  std::vector<Bead> beads(1000, {load, load});
  for (long steps = std::strtol(argv[1], nullptr, 10); steps > 0; --steps)
    advance(beads, load);
  const Vector last = beads.back().position;
  std::printf("%g %g %g\n", last.x, last.y, last.z);
}
