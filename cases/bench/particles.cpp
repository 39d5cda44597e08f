// Kernels on the paper's particle, at 23 mantissa bits. Nothing but the struct knows about packing.

#include "serve.hpp"

#include <algorithm>
#include <cmath>

namespace {

enum class MoveState { New, NotMoved, Moved };
enum class ParallelState { Local, Virtual, Leaving };

struct Particle {
  double x[3];
  [[clang::mantissa(23)]] double mass, h, v[3], a[3], rho, pressure, u, uDot;
  [[clang::mantissa(23)]] double other[15];
  [[clang::pack_range(0, 255)]] int iterations;
  [[clang::pack]] bool converged, kicked;
  [[clang::pack]] MoveState moveState;
  [[clang::pack]] ParallelState parallelState;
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
  const auto relax = [factor](double value) { return value * factor + 1e-3; };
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

// The force of `q` on `p` is the result times `dx`.
[[gnu::always_inline]] inline double interact(const Particle &p, const Particle &q, double (&dx)[3]) {
  double square = 1e-9, approach = 0;
  for (int d = 0; d < 3; ++d) {
    dx[d] = p.x[d] - q.x[d];
    square += dx[d] * dx[d];
    approach += (p.v[d] - q.v[d]) * dx[d];
  }
  const double r = std::sqrt(square), reach = std::max(0.0, 1 - r / q.h);
  return q.mass * reach * reach * reach * (q.pressure / (q.rho * q.rho) + std::min(approach, 0.0)) / r;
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

// The same, summed in the member itself, so that each partial sum is rounded.
void accumulate(Particles particles, double /*unused*/) {
  for (std::size_t first = 0; first < particles.size(); first += cellSize) {
    const Particles cell = particles.subspan(first, std::min(cellSize, particles.size() - first));
    for (Particle &p : cell) {
      for (const Particle &q : cell) {
        double dx[3];
        const double weight = interact(p, q, dx);
        for (int d = 0; d < 3; ++d)
          p.a[d] += weight * dx[d];
      }
    }
  }
}

Particle make(std::size_t number) {
  Particle p{};
  p.mass = p.rho = p.pressure = p.u = p.uDot = 1;
  p.h = 0.7;
  for (int d = 0; d < 3; ++d) {
    p.x[d] = static_cast<double>(number * (2 * d + 3) % cellSize) / cellSize;
    p.v[d] = p.a[d] = static_cast<double>(number * (2 * d + 11) % cellSize) / cellSize - 0.5;
  }
  return p;
}

} // namespace

int main() {
  return serve<Particle>({{"drift", drift},
                          {"kick", kick},
                          {"rewrite", rewrite},
                          {"reorder", reorder},
                          {"forces", forces},
                          {"accumulate", accumulate}},
                         make);
}
