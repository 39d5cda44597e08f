// Pointers into fields go to helpers that serve other arrays too, and to the C library.

// RUN: %S/retype_inputs/compare.sh clang %s -DENDS && FileCheck %s < packed.ll
// RUN: %S/retype_inputs/compare.sh clang %s -O2

#include "retype_inputs/marks.h"

// CHECK: %struct.Particle = type { [3 x double], [10 x i8], i32, [4 x double], [26 x i8] }
typedef struct Particle {
  double x[3];
  MANTISSA(23) double v[3];
  MANTISSA(20) double w[3];
  char name[10];
  PACK bool kicked;
  int id;
  double y[4];
} Particle;

APART double dot(const double *a, const double *b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

APART double sum(const double *next, const double *end) {
  double all = 0;
  while (next != end)
    all += *next++;
  return all;
}

// The stride leads from record to record, as in BLAS.
APART double walk(const double *first, int count, int stride) {
  double all = 0;
  for (int i = 0; i < count; i++)
    all += first[i * stride];
  return all;
}

APART long distance(const char *a, const char *b) { return a - b; }

APART void increase(int *number) { ++*number; }

// After optimisation, the constant part of each offset lies in the field before the one that is meant.
APART double before(const Particle *p, int d) { return p->w[d - 1] + p->v[d - 1] + p->y[d - 1]; }

APART void put(Particle *p, int d) { p->w[d - 1] = p->y[d - 1] = 2 * d; }

int main(int argc, char **argv) {
  const int count = argc + 3;
  Particle *all = calloc(count, sizeof *all);
  double plain[3] = {1, 2, 3};
  for (int i = 0; i < count; i++) {
    for (int d = 0; d < 3; d++) {
      all[i].x[d] = i + d;
      all[i].v[d] = i * d + 1;
      all[i].w[d] = 7 * i + d;
      all[i].y[d] = -d;
    }
    snprintf(all[i].name, sizeof all[i].name, "p%d", i);
    all[i].kicked = i & 1;
  }
  for (Particle *p = all; p < all + count; p++) {
    increase(&p->id);
    put(p, argc);
    printf("%s %g %g %g %d %d\n", p->name, dot(p->x, plain), dot(p->v, p->y), before(p, argc), p->id,
           p->kicked);
#ifdef ENDS
    printf("%g %g\n", sum(p->x, p->x + 3), sum(p->v, p->v + 3));
#endif
  }
  printf("%g\n", walk(all->x + 1, count, argc - 1 + sizeof *all / sizeof(double)));
  printf("%ld\n", distance(all[argc].name, all->name));
  memcpy(all[0].v, all[1].x, sizeof plain);
  memcpy(plain, all[2].w, sizeof plain);
  sscanf("17", "%d", &all[1].id);
  printf("%g %g %d %td\n", all[0].v[1], plain[2], all[1].id, (char *)all[argc].y - (char *)all[0].y);
}
