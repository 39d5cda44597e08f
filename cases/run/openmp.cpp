// Packed members in OpenMP regions, loop bounds and clauses. Threads write different groups at once.
// flags: -fopenmp

#include "../check.h"

#include <vector>

struct Cell {
  [[clang::pack_range(0, 4095)]] int first = 0, count = 0;
  [[clang::pack]] bool parallel = true;
  [[clang::pack_range(0, 4095), tightpack::group(other)]] int second = 0;
  [[clang::mantissa(10), tightpack::group(other)]] double mass = 0;

  void offload() {
#pragma omp target map(this[ : 1])
    ++count;
  }

  int sum() const {
    int total = 0;
#pragma omp parallel for reduction(+ : total) if (parallel) num_threads(first + 2)                           \
    schedule(dynamic, first + 1)
    for (int i = first; i < count; i += first + 1)
      total += i;
    return total;
  }
};

#pragma omp declare reduction(merge:Cell : omp_out.count += omp_in.count)                                    \
    initializer(omp_priv = Cell{omp_orig.first})

int main() {
  Cell cell{0, 9};
  cell.offload();
  CHECK(cell.sum() == 45);

  std::vector<Cell> cells(100);
#pragma omp parallel for simd num_threads(2) collapse(2)
  for (int i = 0; i < cell.count; ++i)
    for (int j = 0; j < cell.count; ++j)
      cells[(i * 10) + j].mass = i + j;
  Cell merged, last;
#pragma omp parallel for num_threads(2) reduction(merge : merged) firstprivate(cell) lastprivate(last)
  for (Cell &each : cells) {
    merged.count += int(each.mass) + cell.first;
    last = each;
  }
  CHECK(merged.count == 900 && last.mass == 18);

  volatile Cell shared;
#pragma omp parallel sections num_threads(2)
  {
#pragma omp section
    for (int i = 0; i < 4000; ++i)
      shared.first = shared.first + 1;
#pragma omp section
    for (int i = 0; i < 4000; ++i)
      shared.second = shared.second + 1;
  }
  CHECK(shared.first == 4000 && shared.second == 4000);

  int position = 0;
#pragma omp simd linear(position : cell.count)
  for (int i = 0; i < 3; ++i)
    position += cell.count;
#pragma omp task depend(iterator(i = 0 : cell.count), in : cells.data()[i])
  {
  }
#pragma omp masked filter(cell.first)
  ++position;
  CHECK(position == 31);

  int plain = 0;
#pragma omp parallel num_threads(2)
#pragma omp single
#pragma omp taskloop grainsize(cell.count) shared(cell, plain)
  for (int i = 0; i < 20; ++i) {
#pragma omp critical
    ++cell.second;
#pragma omp atomic
    plain += cell.count;
  }
  CHECK(cell.second == 20 && plain == 200);
}
