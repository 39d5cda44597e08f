// Atomic members use each target's own atomic instructions, with the ordering and the scope that the program
// asks for.
// RUN: tightpack c++ -O2 -S -emit-llvm %s -o - | FileCheck %s
// RUN: for level in -O0 -O3; do \
// RUN:   for target in i686-linux-gnu aarch64-linux-gnu powerpc64le-linux-gnu riscv64-linux-gnu; do \
// RUN:     tightpack c++ $level --target=$target -ffreestanding -S %s -o out.s; not grep __atomic out.s; \
// RUN:   done; \
// RUN:   tightpack c++ $level -x cuda --cuda-device-only --cuda-gpu-arch=sm_80 --cuda-feature=+ptx80 -nogpuinc -nogpulib -S %s -o out.ptx; \
// RUN:   grep -q 'atom.*cas' out.ptx; grep -qE '(atom|red).*add.f32' out.ptx; not grep -w call out.ptx; \
// RUN:   tightpack c++ $level -x hip --cuda-device-only --offload-arch=gfx90a -nogpuinc -nogpulib -S %s -o out.s; \
// RUN:   grep -q atomic_cmpswap out.s; not grep s_swappc out.s; \
// RUN: done
// RUN: tightpack c++ -O2 -x hip --cuda-device-only --offload-arch=gfx90a -nogpuinc -nogpulib -S -emit-llvm %s -o - | \
// RUN:   grep 'cmpxchg.*syncscope("workgroup'

#include "atomic_inputs/atom.h"

#if defined(__CUDA__) || defined(__HIP__)
#define EXPORT extern "C" __attribute__((device, used))
#else
#define EXPORT extern "C"
#endif

// CHECK-LABEL: @plain(
// CHECK: load atomic i16, {{.*}} monotonic, align 2
// CHECK: store atomic i32 {{.*}} monotonic, align 4
EXPORT void plain(atom *a) { a->mass = a->heat; }

// CHECK-LABEL: @own_word(
// CHECK: atomicrmw fadd ptr {{.*}}, float {{.*}} monotonic, align 4
EXPORT void own_word(atom *a, float term) { __atomic_fetch_add(&a->mass, term, __ATOMIC_RELAXED); }

// CHECK-LABEL: @rounded(
// CHECK: cmpxchg weak ptr {{.*}} i64 {{.*}} monotonic monotonic, align 8
EXPORT void rounded(atom *a, double term) {
  __scoped_atomic_fetch_add(&a->force, term, __ATOMIC_RELAXED, __MEMORY_SCOPE_WRKGRP);
}

#ifndef __CUDA__
// CHECK-LABEL: @ordered(
// CHECK: load atomic i32, {{.*}} acquire, align 4
// CHECK: cmpxchg weak ptr {{.*}} i32 {{.*}} release monotonic, align 4
// CHECK: cmpxchg weak ptr {{.*}} i32 {{.*}} seq_cst seq_cst, align 4
EXPORT bool ordered(atom *a, int i) {
  __atomic_store_n(&a->row[i], __atomic_load_n(&a->row[0], __ATOMIC_ACQUIRE), __ATOMIC_RELEASE);
  return __sync_bool_compare_and_swap(&a->row[6], 1, 2);
}
#endif

// CHECK-LABEL: @loop(
// CHECK-NOT: {{ (load|store) [^a]}}
// CHECK: {{^}}}
EXPORT void loop(atom *all, int count) {
  for (int i = 0; i < count; ++i)
    for (int j = 0; j < count; ++j)
      all[i].force += all[j].heat;
}
