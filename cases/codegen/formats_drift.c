// A member that is accumulated with no stated rounding gets one remark, which is no warning.
// RUN: for flags in '-x c -std=c23 -O0' '-x c++ -O2' '-x c -std=c23 -O2 -ffp-contract=off' '-x c++ -frounding-math'; do \
// RUN:   tightpack cc $flags -Wall -Werror -c %s 2>&1 | FileCheck %s --implicit-check-not=accumulated; \
// RUN: done

struct Body {
  [[clang::mantissa(20)]] double x[3], v, spelled, assigned, scaled;
  [[clang::mantissa(20)]] float count;
  [[clang::mantissa(20), tightpack::rounding(truncate)]] double meant;
  [[clang::mantissa(20), tightpack::rounding(nearest)]] double near;
  [[clang::mantissa(20), tightpack::rounding(dithered)]] double dithered;
  [[clang::mantissa(52)]] double whole;
  [[tightpack::binary16]] double half;
  [[tightpack::fixed(0, 1, 16)]] double fixed;
};

void step(struct Body *b, const struct Body *other, int d, double dt) {
  // CHECK-DAG: remark: {{.*}}formats_drift.c:[[#@LINE+1]]:{{.*}}'x' of 'Body' is accumulated, {{.*}} write rounding(nearest)
  b->x[d] += b->v * dt;
  b->x[0] += dt;
  // CHECK-DAG: formats_drift.c:[[#@LINE+1]]:{{.*}}'v' of 'Body' is accumulated
  b->v -= dt;
  // CHECK-DAG: formats_drift.c:[[#@LINE+1]]:{{.*}}'spelled' of 'Body' is accumulated
  b->spelled = dt + b->spelled;
  // CHECK-DAG: formats_drift.c:[[#@LINE+1]]:{{.*}}'count' of 'Body' is accumulated
  b->count += dt;
  b->assigned = other->assigned + dt;
  b->assigned = b->v + dt;
  b->scaled = b->scaled * dt;
  b->meant += dt, b->near += dt, b->dithered += dt, b->whole += dt, b->half += dt, b->fixed += dt;
}
