// Neighbouring floats are converted as vectors. That gives the bits of unoptimised code, also for records
// that alias, and raises no exception that the program's own operations do not. LLVM's SLP vectoriser makes
// no such promise, for plain floats either.

// RUN: build='tightpack c++ -std=c++20 -ffp-contract=off -fno-math-errno'; \
// RUN: $build -O0 %s -o slow && ./slow traps > expected; \
// RUN: for flags in -O2 '-O3 -g -march=native'; do \
// RUN:   $build $flags %s -o fast; ./fast | cmp expected -; \
// RUN:   $build $flags -fno-slp-vectorize %s -o fast; ./fast traps | cmp expected -; \
// RUN: done; \
// RUN: $build -O3 --target=x86_64-linux-gnu -march=x86-64-v3 -DLISTINGS -Rpass=tightpack \
// RUN:   -fno-caret-diagnostics -S %s -o all.s 2> remarks
// RUN: FileCheck %s < remarks
// RUN: FileCheck --check-prefix=CODE %s < all.s

#include <tightpack.h>

#define RECORD(Name, ...)                                                                                    \
  struct Name {                                                                                              \
    double x[3];                                                                                             \
    __VA_ARGS__ v[3], a[3], pair[2], rest[8];                                                                \
    int id;                                                                                                  \
  }

RECORD(Single, TIGHTPACK_BINARY32 double);
RECORD(Half, TIGHTPACK_BINARY16 double);
RECORD(Cut, TIGHTPACK_MANTISSA(23) double);

template <class Record> [[gnu::always_inline]] inline void kick(Record *all, int count, double dt) {
  // CHECK: :[[@LINE+1]]:{{.*}} floats of a record converted as vectors: 3
  for (int i = 0; i < count; ++i)
    for (int d = 0; d < 3; ++d)
      all[i].v[d] += all[i].a[d] * dt;
}

#ifdef LISTINGS
extern "C" {

// CODE-LABEL: singles:
// CODE-NOT: {{sh[lr]|sar|ror|ps[lr]l}}
// CODE: vcvtps2pd
// CODE-NOT: {{sh[lr]|sar|ror|ps[lr]l}}
// CODE: .Lfunc_end
void singles(Single &record, double dt) { kick(&record, 1, dt); }

// CODE-LABEL: halves:
// CODE: vcvtph2ps {{.*}}, [[READ:%xmm[0-9]+]]
// CODE: vcvtps2pd [[READ]], %ymm
// CODE: vmulpd {{.*}}%ymm
// CODE: vcvtpd2ps %ymm{{[0-9]+}}, [[SUM:%xmm[0-9]+]]
// CODE-NEXT: vcvtps2ph $4, [[SUM]]
// CODE: .Lfunc_end
void halves(Half *all, int count, double dt) { kick(all, count, dt); }

// This element lies in two words.
// CODE-LABEL: lone:
// CODE: (%rdi)
// CODE-NOT: (%rdi)
// CODE: .Lfunc_end
double lone(const Cut &record) { return record.v[1]; }

// CODE-LABEL: local:
// CODE-NOT: {{sh[lr]|sar|ror|ps[lr]l|%rsp}}
// CODE: .Lfunc_end
double local(double x, double y) {
  Cut record;
  record.v[0] = x * y;
  record.v[1] = x + y;
  record.v[2] = record.v[0] - record.v[1];
  return record.v[2] * record.v[1];
}

void pairs(Single *targets, const Single *sources, int count) {
  for (int i = 0; i < count; ++i) {
    for (int d = 0; d < 3; ++d)
      targets[i].a[d] = 0;
    // CHECK: :[[@LINE+1]]:{{.*}} values per record once for the loop around this one
    for (int j = 0; j < count; ++j)
      for (int d = 0; d < 3; ++d)
        targets[i].a[d] += sources[j].v[d] / __builtin_sqrt(sources[j].x[0] + targets[i].x[0]);
  }
}
}
#else

#include <fenv.h>
#include <stdio.h>

RECORD(Brain, TIGHTPACK_BFLOAT16 float);
RECORD(Bytes, TIGHTPACK_MANTISSA(15) float);
RECORD(Grid, TIGHTPACK_FIXED(-64, 64, 20) TIGHTPACK_ROUNDING(dithered) double);

// Each load may see the store before it.
template <class Record> [[gnu::noinline]] void interleave(Record &to, const Record &from) {
  for (int k = 0; k < 8; ++k)
    to.rest[k] = from.rest[7 - k] * 0.75 + from.v[k % 3];
}

// No load may see a store.
template <class Record> [[gnu::noinline]] void rotate(Record &to, const Record &from) {
  const double v[] = {from.v[1], from.v[2], from.v[0]};
  for (int d = 0; d < 3; ++d)
    to.v[d] = v[d] * 0.5;
  for (int d = 0; d < 3; ++d)
    to.a[d] -= to.v[d];
}

// A lane without a position would overflow binary16.
template <class Record> [[gnu::noinline]] void centre(Record &record, double origin) {
  for (int d = 0; d < 3; ++d)
    record.a[d] = record.x[d] - origin;
}

// Two floats fill half of a register, and zeros in the other half would give NaN.
template <class Record> [[gnu::noinline]] void divide(Record &record) {
  for (int d = 0; d < 2; ++d)
    record.pair[d] /= record.rest[d];
}

[[gnu::noinline]] void refuse_zero(double divisor) {
  if (divisor == 0)
    throw divisor;
}

template <class Record> [[gnu::noinline]] void guarded(Record &record, double p, double q, double divisor) {
  refuse_zero(divisor);
  record.pair[0] = p / divisor;
  record.pair[1] = q / divisor;
}

constexpr int Count = 5;
constexpr double Origin = 1e6;

template <class Record> [[gnu::noinline, clang::optnone]] void print(const Record (&all)[Count]) {
  for (const Record &record : all) {
    for (int k = 0; k < 8; ++k)
      printf("%a %a %a %a ", record.v[k % 3], record.a[k % 3], record.pair[k % 2], record.rest[k]);
    printf("%d\n", record.id);
  }
}

template <class Record> [[gnu::noinline, clang::optnone]] void fill(Record (&all)[Count]) {
  for (int i = 0; i < Count; ++i) {
    all[i].id = i;
    for (int k = 0; k < 8; ++k) {
      const double value = 1 + (i * 8 + k) / 37.0;
      all[i].x[k % 3] = Origin + value;
      all[i].v[k % 3] = -value / 3;
      all[i].a[k % 3] = value * value;
      all[i].pair[k % 2] = 1 / value;
      all[i].rest[k] = value;
    }
  }
}

template <class Record> void trial() {
  static volatile int count = Count;
  static volatile double origin = Origin, zero = 0;
  Record all[Count] = {};
  fill(all);
  kick(all, count, 0.1);
  print(all);
  for (int other = 0; other < 2; ++other) {
    divide(all[other]);
    interleave(all[2 + other], all[2]);
    rotate(all[2 + other], all[2]);
  }
  centre(all[4], origin);
  guarded(all[4], zero + 1, zero + 2, zero + 3);
  try {
    guarded(all[4], zero + 1, zero + 2, zero);
  } catch (double) {
    print(all);
  }
}

int main(int count, char **) {
  if (count > 1)
    feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
  trial<Single>();
  trial<Half>();
  trial<Cut>();
  trial<Brain>();
  trial<Bytes>();
  trial<Grid>();
}
#endif
