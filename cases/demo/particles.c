// SPH particles in a periodic unit box with a potential well at its centre, advanced by drift and kick.
// Arithmetic is in double, whatever the storage.
//
// Usage: particles COUNT STEPS RESULTS. Prints the bytes per particle and the seconds that the steps took,
// and writes each particle's position and velocity to the file RESULTS.

#include "storage.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum MoveState : uint8_t { New, NotMoved, Moved };
enum ParallelState : uint8_t { Local, Virtual, Leaving };

struct Particle {
  POSITION x[3];
  REAL v[3], a[3], u, uDot;
  REAL mass, h, rho, pressure, vPredicted[3];
  REAL gradH, dRhoDh, balsara, vSignal, curlV[3], divV[3], hOld, dtCfl;
  [[clang::pack_range(0, 255)]] uint8_t iterations;
  [[clang::pack]] bool kicked;
  [[clang::pack]] enum MoveState moveState;
  [[clang::pack]] enum ParallelState parallelState;
};

static void drift(struct Particle *p, double dt) {
  for (int d = 0; d < 3; ++d) {
    const double x = p->x[d] + p->v[d] * dt;
    p->x[d] = x - floor(x);
  }
  p->moveState = Moved;
  p->kicked = false;
}

static void kick(struct Particle *p, double dt) {
  for (int d = 0; d < 3; ++d) {
    // The force is smooth across the faces of the box.
    const double x = p->x[d];
    p->a[d] = 8 * x * (1 - x) * (1 - 2 * x);
    p->v[d] += p->a[d] * dt;
  }
  p->u += p->uDot * dt;
  p->kicked = true;
}

// The same numbers in [0, 1) in all three languages.
static double uniform(uint64_t *state) {
  *state = *state * 6364136223846793005U + 1442695040888963407U;
  return (double)(*state >> 11) * 0x1p-53;
}

static int64_t nanoseconds(void) {
  struct timespec time;
  timespec_get(&time, TIME_UTC);
  return (int64_t)time.tv_sec * 1000000000 + time.tv_nsec;
}

static bool save(const struct Particle *particles, size_t count, const char *path) {
  FILE *file = fopen(path, "wb");
  if (!file)
    return false;
  bool written = true;
  for (const struct Particle *p = particles; written && p != particles + count; ++p) {
    const double row[] = {p->x[0], p->x[1], p->x[2], p->v[0], p->v[1], p->v[2]};
    written = fwrite(row, sizeof row, 1, file) == 1;
  }
  return fclose(file) == 0 && written;
}

int main(int argc, char **argv) {
  if (argc != 4) {
    fputs("usage: particles COUNT STEPS RESULTS\n", stderr);
    return 2;
  }
  const size_t count = strtoul(argv[1], nullptr, 10), steps = strtoul(argv[2], nullptr, 10);
  const double dt = 0.01;
  struct Particle *particles = calloc(count, sizeof *particles);
  if (!particles) {
    perror("particles");
    return 1;
  }
  uint64_t state = 1;
  for (size_t i = 0; i < count; ++i) {
    particles[i] = (struct Particle){.u = 1, .uDot = -0.1, .mass = 1, .moveState = NotMoved};
    for (int d = 0; d < 3; ++d) {
      particles[i].x[d] = uniform(&state);
      particles[i].v[d] = uniform(&state) - 0.5;
    }
  }

  const int64_t start = nanoseconds();
  for (size_t step = 0; step < steps; ++step) {
    for (size_t i = 0; i < count; ++i)
      drift(&particles[i], dt);
    for (size_t i = 0; i < count; ++i)
      kick(&particles[i], dt);
  }
  printf("%zu %.9f\n", sizeof(struct Particle), (double)(nanoseconds() - start) * 1e-9);

  const bool saved = save(particles, count, argv[3]);
  if (!saved)
    perror(argv[3]);
  free(particles);
  return !saved;
}
