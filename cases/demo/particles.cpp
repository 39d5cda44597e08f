// The program of particles.c, in C++.

#include "storage.h"

#include <chrono>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <vector>

namespace {

enum class MoveState : std::uint8_t { New, NotMoved, Moved };
enum class ParallelState : std::uint8_t { Local, Virtual, Leaving };

struct Particle {
  POSITION x[3];
  REAL v[3], a[3], u, uDot;
  REAL mass, h, rho, pressure, vPredicted[3];
  REAL gradH, dRhoDh, balsara, vSignal, curlV[3], divV[3], hOld, dtCfl;
  [[clang::pack_range(0, 255)]] std::uint8_t iterations;
  [[clang::pack]] bool kicked;
  [[clang::pack]] MoveState moveState;
  [[clang::pack]] ParallelState parallelState;

  void drift(double dt) {
    for (int d = 0; d < 3; ++d) {
      const double moved = x[d] + v[d] * dt;
      x[d] = moved - std::floor(moved);
    }
    moveState = MoveState::Moved;
    kicked = false;
  }

  void kick(double dt) {
    for (int d = 0; d < 3; ++d) {
      a[d] = 8 * x[d] * (1 - x[d]) * (1 - 2 * x[d]);
      v[d] += a[d] * dt;
    }
    u += uDot * dt;
    kicked = true;
  }
};

// The same numbers in [0, 1) in all three languages.
double uniform(std::uint64_t &state) {
  state = state * 6364136223846793005U + 1442695040888963407U;
  return static_cast<double>(state >> 11) * 0x1p-53;
}

bool save(const std::vector<Particle> &particles, const char *path) {
  std::FILE *file = std::fopen(path, "wb");
  if (!file)
    return false;
  bool written = true;
  for (const Particle &p : particles) {
    const double row[] = {p.x[0], p.x[1], p.x[2], p.v[0], p.v[1], p.v[2]};
    written = written && std::fwrite(row, sizeof row, 1, file) == 1;
  }
  return std::fclose(file) == 0 && written;
}

} // namespace

int main(int argc, char **argv) {
  if (argc != 4) {
    std::fputs("usage: particles COUNT STEPS RESULTS\n", stderr);
    return 2;
  }
  const std::size_t count = std::strtoul(argv[1], nullptr, 10), steps = std::strtoul(argv[2], nullptr, 10);
  const double dt = 0.01;
  std::vector<Particle> particles(count);
  std::uint64_t state = 1;
  for (Particle &p : particles) {
    p = {.u = 1, .uDot = -0.1, .mass = 1, .moveState = MoveState::NotMoved};
    for (int d = 0; d < 3; ++d) {
      p.x[d] = uniform(state);
      p.v[d] = uniform(state) - 0.5;
    }
  }

  const auto start = std::chrono::steady_clock::now();
  for (std::size_t step = 0; step < steps; ++step) {
    for (Particle &p : particles)
      p.drift(dt);
    for (Particle &p : particles)
      p.kick(dt);
  }
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  std::printf("%zu %.9f\n", sizeof(Particle), elapsed.count());

  if (!save(particles, argv[3])) {
    std::perror(argv[3]);
    return 1;
  }
}
