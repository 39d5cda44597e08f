// gdb shows the packed members of C structs, also of one that only a typedef names, in optimised code.
// RUN: tightpack cc -std=c23 -g -O2 %s
// RUN: gdb -nx -batch -iex 'add-auto-load-safe-path .' -ex 'break stop if $unpack(cell->level) == 41' -ex run \
// RUN:   -ex 'print *cell' a.out 2>&1 | FileCheck %s

// CHECK: $1 = {id = 1, level = 41, alive = {false, true}, heat = 0.75}

typedef struct {
  int id;
  [[clang::pack_range(0, 63)]] int level;
  [[clang::pack]] bool alive[2];
  [[clang::mantissa(3)]] float heat;
} Cell;

[[gnu::noinline]] void stop(Cell *cell) { __asm__ volatile("" : : "r"(cell) : "memory"); }

int main(void) {
  Cell cell = {1, 0, {false, true}, 0.8f};
  for (; cell.level < 50; ++cell.level)
    stop(&cell);
}
