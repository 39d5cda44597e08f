// Other targets: the code compiles, and in a device's function we add no call and no branch.
// RUN: for level in -O0 -O3; do \
// RUN:   for target in aarch64-linux-gnu i686-linux-gnu powerpc64le-linux-gnu riscv64-linux-gnu; do \
// RUN:     tightpack c++ $level --target=$target -c %s -o out.o; \
// RUN:   done; \
// RUN:   tightpack c++ $level -x cuda --cuda-device-only --cuda-gpu-arch=sm_80 --cuda-feature=+ptx80 -nogpuinc -nogpulib -S %s -o out.ptx; \
// RUN:   grep -q 'func.*kick' out.ptx; not grep -wE 'call|bra' out.ptx; \
// RUN:   tightpack c++ $level -x hip --cuda-device-only --offload-arch=gfx90a -nogpuinc -nogpulib -S %s -o out.s; \
// RUN:   grep -q '^kick:' out.s; not grep -E 's_swappc|s_c?branch' out.s; \
// RUN: done
// RUN: not tightpack c++ --target=s390x-linux-gnu -c %s 2>&1 | FileCheck %s
// CHECK: targets.cpp:{{.*}} error: {{.*}}packed members need a little-endian target

enum Phase { Solid = -1, Liquid = 4, Gas = 70 };

struct Particle {
  double x;
  [[clang::mantissa(23)]] double v[3], a[3];
  [[clang::mantissa(9)]] float h;
  [[clang::pack]] bool kicked;
  [[clang::pack]] Phase phase;
  [[clang::pack_range(-5, 900)]] int level;
};

#if defined(__CUDA__) || defined(__HIP__)
#define EXPORT extern "C" __attribute__((device, used))
#else
#define EXPORT extern "C"
#endif

EXPORT void kick(Particle *p, Particle *other, int d, double dt) {
  p->v[d] += p->a[d] * dt;
  p->kicked = !p->kicked;
  p->phase = other->phase;
  *other = {p->x, {dt, 0, dt}, {}, p->h, true, Gas, p->level++};
}
