// Kernels on the paper's particle, in each storage of `storage.hpp`. They compute in double whatever the
// storage, which is what the casts are for. Nothing but the struct knows about packing.

#include "serve.hpp"
#include "storage.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>

// NOLINTBEGIN(bugprone-narrowing-conversions, readability-redundant-casting): they depend on the storage.
namespace {

enum class MoveState : std::uint8_t { New, NotMoved, Moved };
enum class ParallelState : std::uint8_t { Local, Virtual, Leaving };

struct Particle {
  POSITION x[3];
  REAL mass, h, v[3], a[3], rho, pressure, u, uDot;
  REAL other[15];
  PACK_BYTE std::uint8_t iterations;
  PACK bool converged;
  PACK MoveState moveState;
  PACK ParallelState parallelState;
};

using Particles = std::span<Particle>;
constexpr std::size_t cellSize = 64;

void drift(Particles particles, double dt) {
  for (Particle &p : particles)
    for (int d = 0; d < 3; ++d)
      p.x[d] += p.v[d] * dt;
}

void kick(Particles particles, double dt) {
  for (Particle &p : particles) {
    for (int d = 0; d < 3; ++d)
      p.v[d] += p.a[d] * dt;
    p.u += p.uDot * dt;
  }
}

void rewrite(Particles particles, double factor) {
  const auto relax = [factor](double value) { return value * factor + 1; };
  for (Particle &p : particles) {
    p.mass = relax(p.mass);
    p.h = relax(p.h);
    for (int d = 0; d < 3; ++d) {
      p.v[d] = relax(p.v[d]);
      p.a[d] = relax(p.a[d]);
    }
    p.rho = relax(p.rho);
    p.pressure = relax(p.pressure);
    p.u = relax(p.u);
    p.uDot = relax(p.uDot);
    for (int k = 0; k < 15; ++k)
      p.other[k] = relax(p.other[k]);
  }
}

void reorder(Particles particles, double /*unused*/) { std::ranges::reverse(particles); }

// Reads four members of records at random, and leaves the mean of their terms in a member that it does not
// read.
void lookUp(Particles particles, double /*unused*/) {
  std::uint64_t state = 1;
  double sum = 0;
  for (std::size_t i = 0; i < particles.size(); ++i) {
    state = state * 6364136223846793005U + 1442695040888963407U;
    const Particle &p = particles[(state >> 32) * particles.size() >> 32];
    sum += p.x[0] * p.mass + double(p.rho) * p.other[14];
  }
  particles[0].u = sum / static_cast<double>(particles.size());
}

// The force of `q` on `p` is the result times `dx`.
[[gnu::always_inline]] inline double interact(const Particle &p, const Particle &q, double (&dx)[3]) {
  double square = 1e-9, approach = 0;
  for (int d = 0; d < 3; ++d) {
    dx[d] = p.x[d] - q.x[d];
    square += dx[d] * dx[d];
    approach += (double(p.v[d]) - q.v[d]) * dx[d];
  }
  const double r = std::sqrt(square), reach = std::max(0.0, 1 - r / q.h);
  return q.mass * reach * reach * reach * (q.pressure / (double(q.rho) * q.rho) + std::min(approach, 0.0)) /
         r;
}

void forces(Particles particles, double /*unused*/) {
  for (std::size_t first = 0; first < particles.size(); first += cellSize) {
    const Particles cell = particles.subspan(first, std::min(cellSize, particles.size() - first));
    for (Particle &p : cell) {
      double sum[3] = {}, dx[3];
      for (const Particle &q : cell) {
        const double weight = interact(p, q, dx);
        for (int d = 0; d < 3; ++d)
          sum[d] += weight * dx[d];
      }
      for (int d = 0; d < 3; ++d)
        p.a[d] = sum[d];
    }
  }
}

// The same times a factor, summed in the member itself, so that each partial sum is rounded.
void accumulate(Particles particles, double factor) {
  for (std::size_t first = 0; first < particles.size(); first += cellSize) {
    const Particles cell = particles.subspan(first, std::min(cellSize, particles.size() - first));
    for (Particle &p : cell) {
      for (const Particle &q : cell) {
        double dx[3];
        const double weight = interact(p, q, dx) * factor;
        for (int d = 0; d < 3; ++d)
          p.a[d] += weight * dx[d];
      }
    }
  }
}

// Positions start in [0.25, 0.75) and drift by less than 0.125, so they never wrap. All else is near 1.
Particle make(std::size_t number) {
  // In [0.5, 1), and different for each member.
  const auto sample = [number](std::size_t member) {
    return 0.5 + static_cast<double>((number + 1) * (member * member * 97 + 389) % 1021) / 2042;
  };
  Particle p{};
  for (int d = 0; d < 3; ++d) {
    p.x[d] = sample(d) - 0.25;
    p.v[d] = sample(3 + d);
    p.a[d] = sample(6 + d);
  }
  p.mass = sample(9);
  p.h = sample(10) / 2;
  p.rho = sample(11);
  p.pressure = sample(12);
  p.u = sample(13);
  p.uDot = sample(14);
  for (int k = 0; k < 15; ++k)
    p.other[k] = sample(15 + k);
  return p;
}

std::vector<double> values(const Particle &p) {
  std::vector<double> all = {p.mass, p.h, p.rho, p.pressure, p.u, p.uDot};
  for (int d = 0; d < 3; ++d)
    all.insert(all.end(), {p.x[d], p.v[d], p.a[d]});
  for (int k = 0; k < 15; ++k)
    all.push_back(p.other[k]);
  return all;
}

} // namespace
// NOLINTEND(bugprone-narrowing-conversions, readability-redundant-casting)

int main() {
  serve<Particle>({{"drift", drift},
                   {"kick", kick},
                   {"rewrite", rewrite},
                   {"reorder", reorder},
                   {"look-up", lookUp},
                   {"forces", forces},
                   {"accumulate", accumulate}},
                  make, values);
}
