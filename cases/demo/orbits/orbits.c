/* Dust that orbits a star and cools. It knows nothing of tightpack: the README runs `tightpack advise` on it.
 */

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

struct grain {
  long id;
  double x[3], v[3];
  double mass;
  double temperature;
  int species;
  bool is_frozen;
};

static double spread(long id, double step) { return fmod((double)id * step, 1); }

static void advance(struct grain *g, double dt) {
  const double r = sqrt(g->x[0] * g->x[0] + g->x[1] * g->x[1] + g->x[2] * g->x[2]);
  for (int d = 0; d < 3; d++) {
    g->v[d] -= dt * g->x[d] / (r * r * r);
    g->x[d] += dt * g->v[d];
  }
  g->temperature += dt * (200 / sqrt(r) - g->temperature) / (1 + g->species);
  g->is_frozen = g->temperature < 150;
}

int main(int argc, char **argv) {
  const long count = argc > 1 ? strtol(argv[1], NULL, 10) : 1000;
  struct grain *grains = calloc(count, sizeof *grains);
  if (!grains)
    return 1;
  for (long i = 0; i < count; i++) {
    const double r = 2 + 7 * spread(i, 0.618034), angle = 6.283185 * spread(i, 0.414214), speed = 1 / sqrt(r);
    grains[i] = (struct grain){.id = i,
                               .x = {r * cos(angle), r * sin(angle), 0.1 * sin(3 * angle)},
                               .v = {-speed * sin(angle), speed * cos(angle), 0},
                               .mass = 1e-9 * (1 + 9 * spread(i, 0.732051)),
                               .temperature = 300 - r,
                               .species = (int)(i % 5)};
  }
  for (int step = 0; step < 10; step++)
    for (long i = 0; i < count; i++)
      advance(&grains[i], 0.1);
  double spin = 0, heat = 0, ice = 0;
  for (long i = 0; i < count; i++) {
    const struct grain *g = &grains[i];
    spin += g->mass * (g->x[0] * g->v[1] - g->x[1] * g->v[0]);
    heat += g->mass * g->temperature;
    ice += g->is_frozen ? g->mass : 0;
  }
  printf("spin %g, heat %g, ice %g, last %ld\n", spin, heat, ice, grains[count - 1].id);
  free(grains);
}
