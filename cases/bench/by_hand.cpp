// The kernels of `particles.cpp` on particles that are packed by hand, in the two arrangements that suit
// them. -DARRANGEMENT names one. The pair forces unpack each cell into arrays first.

#include "serve.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

namespace {

enum Member { Mass, H, V, A = V + 3, Rho = A + 3, Pressure, U, UDot, Count = 27 };

constexpr int width = 35, cut = 64 - width;

// The members in a row, in aligned words.
struct Words {
  std::uint64_t words[15];

  template <int I> std::uint64_t code() const {
    constexpr int word = I * width / 64, shift = I * width % 64;
    if constexpr (shift > cut)
      return words[word] >> shift | words[word + 1] << (64 - shift);
    return words[word] >> shift;
  }

  template <int I> void setCode(std::uint64_t code) {
    constexpr int word = I * width / 64, shift = I * width % 64;
    constexpr std::uint64_t ones = ~0ULL >> cut;
    words[word] = (words[word] & ~(ones << shift)) | code << shift;
    if constexpr (shift > cut)
      words[word + 1] = (words[word + 1] & ~(ones >> (64 - shift))) | code >> (64 - shift);
  }
};

// The upper 32 bits of each member whole, and its last three in a pool.
struct Split {
  std::uint32_t upper[Count], pool[3];

  template <int I> std::uint64_t code() const {
    return std::uint64_t{upper[I]} << 3 | (pool[I / 10] >> I % 10 * 3 & 7);
  }

  template <int I> void setCode(std::uint64_t code) {
    upper[I] = code >> 3;
    pool[I / 10] = (pool[I / 10] & ~(7U << I % 10 * 3)) | (code & 7) << I % 10 * 3;
  }
};

struct Particle {
  double x[3];
  ARRANGEMENT bits;

  template <int I> double get() const { return std::bit_cast<double>(bits.code<I>() << cut); }
  template <int I> void set(double value) { bits.setCode<I>(std::bit_cast<std::uint64_t>(value) >> cut); }
};

using Particles = std::span<Particle>;
constexpr std::size_t cellSize = 64;

// Calls `body.operator()<I>()` for each I below N.
template <int N> [[gnu::always_inline]] inline void unrolled(auto body) {
  if constexpr (N > 0) {
    unrolled<N - 1>(body);
    [[clang::always_inline]] body.template operator()<N - 1>();
  }
}

void drift(Particles particles, double dt) {
  for (Particle &p : particles)
    unrolled<3>([&]<int D> { p.x[D] += p.get<V + D>() * dt; });
}

void kick(Particles particles, double dt) {
  for (Particle &p : particles) {
    unrolled<3>([&]<int D> { p.set<V + D>(p.get<V + D>() + p.get<A + D>() * dt); });
    p.set<U>(p.get<U>() + p.get<UDot>() * dt);
  }
}

void rewrite(Particles particles, double factor) {
  for (Particle &p : particles)
    unrolled<Count>([&]<int I> { p.set<I>(p.get<I>() * factor + 1e-3); });
}

void cellForces(Particles cell) {
  alignas(64) double x[3][cellSize], v[3][cellSize], mass[cellSize], h[cellSize], rho[cellSize],
      pressure[cellSize];
  for (std::size_t j = 0; j < cell.size(); ++j) {
    const Particle &q = cell[j];
    unrolled<3>([&]<int D> { x[D][j] = q.x[D], v[D][j] = q.get<V + D>(); });
    mass[j] = q.get<Mass>(), h[j] = q.get<H>(), rho[j] = q.get<Rho>(), pressure[j] = q.get<Pressure>();
  }
  for (std::size_t i = 0; i < cell.size(); ++i) {
    double sum[3] = {};
    for (std::size_t j = 0; j < cell.size(); ++j) {
      double dx[3], square = 1e-9, approach = 0;
      for (int d = 0; d < 3; ++d) {
        dx[d] = x[d][i] - x[d][j];
        square += dx[d] * dx[d];
        approach += (v[d][i] - v[d][j]) * dx[d];
      }
      const double r = std::sqrt(square), reach = std::max(0.0, 1 - r / h[j]);
      const double weight =
          mass[j] * reach * reach * reach * (pressure[j] / (rho[j] * rho[j]) + std::min(approach, 0.0)) / r;
      for (int d = 0; d < 3; ++d)
        sum[d] += weight * dx[d];
    }
    unrolled<3>([&]<int D> { cell[i].set<A + D>(sum[D]); });
  }
}

void forces(Particles particles, double /*unused*/) {
  for (std::size_t first = 0; first < particles.size(); first += cellSize)
    cellForces(particles.subspan(first, std::min(cellSize, particles.size() - first)));
}

Particle make(std::size_t number) {
  Particle p{};
  p.set<Mass>(1), p.set<Rho>(1), p.set<Pressure>(1), p.set<U>(1), p.set<UDot>(1), p.set<H>(0.7);
  unrolled<3>([&]<int D> {
    p.x[D] = static_cast<double>(number * (2 * D + 3) % cellSize) / cellSize;
    p.set<V + D>(static_cast<double>(number * (2 * D + 11) % cellSize) / cellSize - 0.5);
    p.set<A + D>(p.get<V + D>());
  });
  return p;
}

} // namespace

int main() {
  return serve<Particle>({{"drift", drift}, {"kick", kick}, {"rewrite", rewrite}, {"forces", forces}}, make);
}
