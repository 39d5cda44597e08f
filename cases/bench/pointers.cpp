// One update of a body's position, in each way that a pointer to it can take. WAY names the function.
// Takes the number of steps, and prints where the last body ends.

#include <cstdio>
#include <cstdlib>
#include <vector>

#ifndef WAY
#define WAY by_name
#endif

#ifdef STORAGE_FLOAT
using Real = float;
#else
using Real = double;
#endif

struct Body {
#ifdef STORAGE_PACKED
  [[tightpack::binary32]]
#endif
  Real x[3],
      v[3];
};

static constexpr double STEP = 0.125;

static void add(Real *to, const Real *from, int count) {
  for (int i = 0; i < count; ++i)
    to[i] = static_cast<Real>(to[i] + (STEP * from[i]));
}

[[gnu::noinline]] static void add_rest(Real *to, const Real *from, int count) {
  add(to, from, 1);
  if (count > 1)
    add_rest(to + 1, from + 1, count - 1);
}

// A weak function stands for one in another file.
[[gnu::weak]] void add_elsewhere(__attribute__((noescape)) Real *to,
                                 __attribute__((noescape)) const Real *from, int count) {
  add(to, from, count);
}

inline void by_name(Body &body) {
  for (int i = 0; i < 3; ++i)
    body.x[i] = static_cast<Real>(body.x[i] + (STEP * body.v[i]));
}
inline void inlined(Body &body) { add(body.x, body.v, 3); }
inline void recursive(Body &body) { add_rest(body.x, body.v, 3); }
inline void lent(Body &body) { add_elsewhere(body.x, body.v, 3); }

[[gnu::noinline]] static void advance(std::vector<Body> &bodies) {
  for (Body &body : bodies)
    WAY(body);
}

int main(int argc, char **argv) {
  if (argc != 2)
    return 2;
  std::vector<Body> bodies(1000, {{0, 0, 0}, {1, 2, 3}});
  for (long steps = std::strtol(argv[1], nullptr, 10); steps > 0; --steps)
    advance(bodies);
  std::printf("%g %g %g\n", bodies.back().x[0], bodies.back().x[1], bodies.back().x[2]);
}
