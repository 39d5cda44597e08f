// A warning where the threads of an OpenMP region write elements of one packed array, and none where they
// cannot.
// RUN: tightpack c++ -std=c++23 -fopenmp -Wall -Wextra -Werror -fsyntax-only -Xclang -verify %s

#include <array>

extern "C" int omp_get_thread_num();

struct Grid {
  [[clang::pack]] bool flags[64], square[8][8];
  [[clang::pack_range(0, 9)]] std::array<int, 64> counts;
  [[clang::pack, tightpack::atomic]] bool shared[64];
  bool plain[64];

  void clear() {
#pragma omp parallel for
    for (int i = 0; i < 64; ++i)
      flags[i] = false; // expected-warning {{several threads write elements of packed member 'flags'}}
  }
};

Grid global;

template <class T> void races(T *all, int which) {
#pragma omp parallel for collapse(2)
  for (int i = 0; i < 8; ++i)
    for (int j = 0; j < 8; ++j) {
      const int at = 8 * i + j;
      T &grid = all[which];
      ++grid.counts[at];              // expected-warning {{add [[tightpack::atomic]]}}
      all[which].square[0][j] = true; // expected-warning {{several threads}}
    }
#pragma omp parallel firstprivate(all)
  {
    all->flags[omp_get_thread_num()] = true; // expected-warning {{several threads}}
#pragma omp for
    for (int i = 0; i < 64; ++i)
      all->counts[i] += 1; // expected-warning {{several threads}}
  }
}

template void races(Grid *, int);

void classic(Grid copy) {
  int thread;
#pragma omp parallel private(thread)
  {
    thread = omp_get_thread_num();
    global.flags[thread] = true; // expected-warning {{several threads}}
    if (thread == 0)
      global.flags[thread] = false;
  }
#pragma omp parallel for default(firstprivate)
  for (int i = 0; i < 64; ++i)
    copy.flags[i] = true;
}

void orphaned(Grid *own) {
#pragma omp for
  for (int i = 0; i < 64; ++i) {
    global.flags[i] = true; // expected-warning {{several threads}}
    own->flags[i] = true;
  }
}

void harmless(Grid *all, Grid &next(), Grid copy) {
#pragma omp parallel for firstprivate(copy)
  for (int i = 0; i < 64; ++i) {
    Grid local, *mine = all + i;
    all->shared[i] = all->plain[i] = all->flags[i];
    all[i].flags[i] = mine->flags[i] = local.flags[i] = copy.flags[i] = next().flags[i] = true;
    all[omp_get_thread_num()].counts[i] = 1;
#pragma omp critical
    global.flags[i] = true;
  }
#pragma omp simd
  for (int i = 0; i < 64; ++i)
    global.flags[i] = true;
}
