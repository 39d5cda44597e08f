// What the optimising stages do to each kind of loop, and what they say when they cannot.

// RUN: tightpack c++ -O3 --target=x86_64-linux-gnu -march=znver4 -fno-math-errno -Rpass=tightpack \
// RUN:   -Rpass-missed=tightpack -fno-caret-diagnostics -S %s -o all.s 2> remarks
// RUN: FileCheck %s < remarks
// RUN: FileCheck --check-prefix=CODE %s < all.s
// RUN: tightpack c++ -O2 -g --target=aarch64-linux-gnu -fno-math-errno -c %s
// RUN: for level in 1 s; do tightpack c++ -O$level -Rpass=tightpack -c %s 2>&1 | not grep remark; done

#include <tightpack.h>

struct Body {
  double x;
  [[clang::mantissa(23), tightpack::rounding(truncate)]] double mass, a, rest[16];
};

[[gnu::always_inline]] inline double pull(const Body &p, const Body &q) {
  return q.mass / __builtin_sqrt((p.x - q.x) * (p.x - q.x) + 1);
}

extern "C" {

void report(int);

// CODE-LABEL: stream:
// CODE-DAG: prefetcht0
// CODE-DAG: vmulpd {{.*%[yz]mm}}
// CODE-DAG: vmovdqu{{(64)? %[yz]mm}}
// CODE: .Lfunc_end
void stream(Body *all, int count, double factor) {
  // CHECK-DAG: :[[@LINE+2]]:{{.*}} floats of a record converted as vectors: 16
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} prefetching records of 88 bytes
  for (int i = 0; i < count; ++i)
    // CHECK-DAG: :[[@LINE+1]]:{{.*}} unrolled the loop over 16 packed elements
    for (int k = 0; k < 16; ++k)
      all[i].rest[k] *= factor;
}

// CODE-LABEL: pairs:
// CODE: vsqrtpd {{.*}}%zmm
// CODE: .Lfunc_end
void pairs(Body *targets, const Body *sources, int count) {
  for (int i = 0; i < count; ++i)
    // CHECK-DAG: :[[@LINE+3]]:{{.*}} unpacked 2 values per record once
    // CHECK-DAG: :[[@LINE+2]]:{{.*}} packed floats kept in registers: 1
    // CHECK-DAG: :[[@LINE+1]]:{{.*}} split off the sums
    for (int j = 0; j < count; ++j)
      targets[i].a += pull(targets[i], sources[j]);
}

void called(Body *all, int count) {
  for (int i = 0; i < count; ++i) {
    // CHECK-DAG: :[[@LINE+1]]:{{.*}} a call, an atomic operation or another loop may change them
    for (int j = 0; j < count; ++j)
      all[i].a += pull(all[i], all[j]);
    report(i);
  }
}

void guarded(Body *all, int count) {
  for (int i = 0; i < count; ++i) {
    double sum = 0;
    // CHECK-DAG: :[[@LINE+1]]:{{.*}} only under a condition
    for (int j = 0; j < count; ++j)
      if (j != i)
        sum += pull(all[i], all[j]);
    all[i].a = sum;
  }
}

void promised(Body *all, int count) {
  for (int i = 0; i < count; ++i) {
    TIGHTPACK_UNPACK_ONCE();
    double sum = 0;
    // CHECK-DAG: :[[@LINE+1]]:{{.*}} unpacked 2 values per record once
    for (int j = 0; j < count; ++j)
      if (j != i)
        sum += pull(all[i], all[j]);
    all[i].a = sum;
    report(i);
  }
}

// A promise ends with its own loop, even if that loop is unrolled.
void outlived(Body *all, int count, int steps) {
  for (int step = 0; step < steps; ++step) {
    for (int i = 0; i < 1; ++i) {
      TIGHTPACK_UNPACK_ONCE();
      // CHECK-DAG: :[[@LINE+1]]:{{.*}} a call, an atomic operation or another loop may change them
      for (int j = 0; j < count; ++j)
        all[i].a += pull(all[i], all[j]);
    }
    report(step);
  }
}

// `report` may call this function again, and each frame would hold the buffers.
void walk(Body *all, int count) {
  for (int i = 0; i < count; ++i)
    // CHECK-DAG: :[[@LINE+1]]:{{.*}} its function may be recursive
    for (int j = 0; j < count; ++j)
      all[i].a += pull(all[i], all[j]);
  report(count);
}

void triangle(Body *all, int count) {
  for (int i = 0; i < count; ++i)
    // CHECK-DAG: :[[@LINE+1]]:{{.*}} does not visit the same records
    for (int j = 0; j < i; ++j)
      all[i].a += pull(all[i], all[j]);
}
}
