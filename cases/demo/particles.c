// SPH particles that orbit in a harmonic potential, advanced by drift and kick.
//
// Usage: particles COUNT STEPS RESULTS. Prints the bytes per particle and the seconds that the steps took,
// and writes each particle's position and velocity to the file RESULTS.

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum MoveState : uint8_t { New, NotMoved, Moved };
enum ParallelState : uint8_t { Local, Virtual, Leaving };

struct Particle {
  double x[3];
  [[clang::mantissa(23)]] double v[3], a[3], u, uDot;
  [[clang::mantissa(23)]] double mass, h, rho, pressure, vPredicted[3];
  [[clang::mantissa(23)]] double gradH, dRhoDh, balsara, vSignal, curlV[3], divV[3], hOld, dtCfl;
  [[clang::pack_range(0, 255)]] int iterations;
  [[clang::pack]] bool converged, kicked;
  [[clang::pack]] enum MoveState moveState;
  [[clang::pack]] enum ParallelState parallelState, newParallelState;
};

static void drift(struct Particle *p, double dt) {
  for (int d = 0; d < 3; ++d)
    p->x[d] += p->v[d] * dt;
  p->moveState = Moved;
  p->kicked = false;
}

static void kick(struct Particle *p, double dt) {
  for (int d = 0; d < 3; ++d) {
    p->a[d] = -p->x[d];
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

static double now(void) {
  struct timespec time;
  timespec_get(&time, TIME_UTC);
  return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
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
    particles[i] = (struct Particle){.u = 1, .uDot = -0.1, .mass = 1 / (double)count, .moveState = NotMoved};
    for (int d = 0; d < 3; ++d) {
      particles[i].x[d] = uniform(&state);
      particles[i].v[d] = uniform(&state) - 0.5;
    }
  }

  const double start = now();
  for (size_t step = 0; step < steps; ++step) {
    for (size_t i = 0; i < count; ++i)
      drift(&particles[i], dt);
    for (size_t i = 0; i < count; ++i)
      kick(&particles[i], dt);
  }
  printf("%zu %.3f\n", sizeof(struct Particle), now() - start);

  const bool saved = save(particles, count, argv[3]);
  if (!saved)
    perror(argv[3]);
  free(particles);
  return !saved;
}
