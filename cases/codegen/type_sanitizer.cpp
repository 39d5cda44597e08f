// TypeSanitizer reports nothing about packed records, and still finds a real fault in one.
// needs: llvm 21, as 19 has no such sanitizer, and that of 20 has false alarms even when nothing is packed
// RUN: for level in -O0 -O2; do for language in c c++; do \
// RUN:   tightpack c++ -x $language $level -fsanitize=type %s -o program; \
// RUN:   ./program 2> log; not grep TypeSanitizer log; \
// RUN:   ./program fault 2> log; grep -q 'with type float accesses an existing object of type int' log; \
// RUN: done; done

#include <stdbool.h>
#include <stdlib.h>

struct Cell {
  [[clang::pack_range(0, 63)]] int level;
  double x;
  [[clang::mantissa(23), tightpack::rounding(nearest)]] double v[5];
  int id;
  [[clang::mantissa(7), tightpack::group(hot)]] float rho;
  [[clang::pack]] bool alive;
};

struct Patch {
  [[clang::pack]] bool refined;
  struct Cell cells[2], ghost;
  [[clang::pack]] bool done;
};

struct Cell global, initialised = {1, 2, {3}};
static struct Patch patch;

[[gnu::noinline]] static void bump(double *x, int *id) { ++*x, ++*id; }

#ifdef __cplusplus
[[gnu::noinline]] double twice(const double &x) { return 2 * x; }

struct Derived : Cell {
  [[clang::mantissa(7)]] float heat = 1;
  long steps = 2;
  Derived() : Cell{1, 2} {}
  double work(int at) { return twice(v[at]) + heat + double(++steps); }
} derived;
#endif

[[gnu::noinline]] static double work(struct Cell *cell, int at) {
  cell->x = 1, cell->id = 2, cell->level = 3, cell->alive = true, cell->rho = 4;
  for (int i = 0; i < 5; ++i)
    cell->v[i] = i;
  bump(&cell->x, &cell->id);
  struct Cell copy = *cell;
  copy.v[at] += copy.level;
  *cell = copy;
  return cell->x + cell->v[at] + cell->rho;
}

int main(int count, char **arguments) {
  struct Cell local = {count, 2, {3}}, *heap = (struct Cell *)malloc(2 * sizeof *heap);
  struct Cell *all[] = {&global, &initialised, &patch.ghost, &local, heap, heap + 1};
  patch.refined = patch.done = true;
  for (int i = 0; i < 6; ++i)
    if (work(all[i], count) != 9 + count)
      return 1;
  *heap = global, global = local, patch.ghost = heap[1];
  work(heap, count), work(&global, count), work(&patch.ghost, count);
#ifdef __cplusplus
  Derived copy = derived;
  derived.work(count), copy.work(count), work(&copy, count);
#endif
  if (count > 1)
    *(volatile float *)&heap[1].id = 1;
  free(heap);
}
