// Each format compiles for other targets, and in a device's function we add no call and no branch.
// RUN: for level in -O0 -O3; do \
// RUN:   for target in i686-linux-gnu powerpc64le-linux-gnu riscv64-linux-gnu; do \
// RUN:     tightpack c++ $level --target=$target -ffreestanding -S %s -o out.s; not grep -E '__(trunc|extend)|roundeven' out.s; \
// RUN:   done; \
// RUN:   tightpack c++ $level -x cuda --cuda-device-only --cuda-gpu-arch=sm_80 --cuda-feature=+ptx80 -nogpuinc -nogpulib -S %s -o out.ptx; \
// RUN:   grep -q 'func.*kick' out.ptx; not grep -wE 'call|bra' out.ptx; \
// RUN:   tightpack c++ $level -x hip --cuda-device-only --offload-arch=gfx90a -nogpuinc -nogpulib -S %s -o out.s; \
// RUN:   grep -q '^kick:' out.s; not grep -E 's_swappc|s_c?branch' out.s; \
// RUN: done

#include "formats_inputs/cell.h"

#if defined(__CUDA__) || defined(__HIP__)
#define EXPORT extern "C" __attribute__((device, used))
#else
#define EXPORT extern "C"
#endif

EXPORT void kick(Cell *cell, const Cell *other, int d, double dt) {
  TIGHTPACK_DITHER(d);
  cell->x[d] += cell->v * dt;
  cell->v += other->rho * other->mass;
  cell->rho = dt;
  cell->mass = dt;
  cell->heat[d] += other->flux;
  cell->flux = other->heat[0];
  cell->angle += 1;
  cell->parent = other->parent - 1;
}
