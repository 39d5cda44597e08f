// The copy that a callee gets is aligned as the member's type is, and UBSan's checks do not stand in its way.

// RUN: tightpack c++ -std=c++20 -O0 -fsanitize=undefined -fno-sanitize-recover=all %s && ./a.out | grep -x '8 8'
// RUN: tightpack c++ -std=c++20 -O0 -S -emit-llvm %s -o - | FileCheck %s

#include <cstdio>

static double third(const double *wide) { return wide[2]; }

struct alignas(64) Wide {
  double d[8];
  double take(const Wide &other) { return d[0] = third(other.d) + third(d); }
};

struct Particle {
  [[clang::mantissa(23)]] Wide a, b;
  [[clang::mantissa(23)]] double h;
};

static double power(const double &x, int n) { return n == 0 ? 1 : x * power(x, n - 1); }

// CHECK-LABEL: define {{.*}} @lend(
// CHECK-NOT: alloca [{{[0-9]+}} x i8], align 16
// CHECK: alloca [{{[0-9]+}} x i8], align 64
// CHECK-NOT: alloca [{{[0-9]+}} x i8], align 16
// CHECK: ret double
extern "C" double lend(Particle &p) { return p.a.take(p.b); }

int main() {
  Particle p{{{1, 2, 3}}, {{3, 4, 5}}, 2};
  std::printf("%g %g\n", lend(p), power(p.h, 3));
}
