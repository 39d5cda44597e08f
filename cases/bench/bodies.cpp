// A star and four planets under their own gravity. Takes the number of steps, and prints where they end.
// Arithmetic is in double whatever the storage, which is what the casts are for.

#include <array>
#include <cmath>
#include <cstdio>
#include <cstdlib>

#if defined(STORAGE_PACKED)
#define REAL [[clang::mantissa(20), tightpack::rounding(truncate)]] double
#elif defined(STORAGE_FLOAT)
#define REAL float
#else
#define REAL double
#endif

// NOLINTBEGIN(bugprone-narrowing-conversions, readability-redundant-casting): they depend on the storage.
namespace {

struct Body {
  REAL x[3], v[3], mass;
};

constexpr int count = 5;

[[gnu::noinline]] void advance(std::array<Body, count> &bodies, double dt) {
  for (int i = 0; i < count; ++i) {
    for (int j = i + 1; j < count; ++j) {
      Body &p = bodies[i], &q = bodies[j];
      double dx[3];
      for (int d = 0; d < 3; ++d)
        dx[d] = double(p.x[d]) - q.x[d];
      const double square = dx[0] * dx[0] + dx[1] * dx[1] + dx[2] * dx[2];
      const double pull = dt / (square * std::sqrt(square));
      for (int d = 0; d < 3; ++d) {
        p.v[d] -= dx[d] * q.mass * pull;
        q.v[d] += dx[d] * p.mass * pull;
      }
    }
  }
  for (Body &p : bodies)
    for (int d = 0; d < 3; ++d)
      p.x[d] += p.v[d] * dt;
}

} // namespace

int main(int argc, char **argv) {
  if (argc != 2)
    return 2;
  std::array<Body, count> bodies{};
  bodies[0].mass = 1;
  for (int i = 1; i < count; ++i) {
    bodies[i].x[i % 3] = i;
    bodies[i].v[(i + 1) % 3] = 1 / std::sqrt(i);
    bodies[i].mass = 1e-3;
  }
  for (long steps = std::strtol(argv[1], nullptr, 10); steps > 0; --steps)
    advance(bodies, 0.005);
  for (const Body &p : bodies)
    std::printf("%g %g %g\n", p.x[0], p.x[1], p.x[2]);
}
// NOLINTEND(bugprone-narrowing-conversions, readability-redundant-casting)
