// In plain IR too, atomic members get aligned words, and atomic operations work on them.
// RUN: clang -O0 -S -emit-llvm %s -o in.ll && tightpack opt in.ll -S -o out.ll && FileCheck %s < out.ll
// RUN: clang -w -O2 out.ll && ./a.out

// CHECK: %struct.cell = type { i8, [2 x i32] }
#define SHARED(...)                                                                                          \
  __attribute__((annotate("tightpack.pack_range", __VA_ARGS__), annotate("tightpack.atomic")))

struct cell {
  char tag;
  SHARED(0, 1000) short row[6];
};

static struct cell cells[2] = {{1, {1, 2, 3, 4, 5, 1000}}};

int main(void) {
  // CHECK: cmpxchg weak ptr {{.*}} i32 {{.*}} align 4
  for (int i = 0; i < 6; ++i)
    __sync_fetch_and_add(&cells[1].row[i], cells[0].row[i]);
  return !(__sync_bool_compare_and_swap(&cells[1].row[5], 1000, 9) && cells[1].row[5] == 9 &&
           cells[1].row[3] == 4);
}
