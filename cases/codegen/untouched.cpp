// A file with no annotations gives the object file that it gives without the plugin.
// RUN: for flags in -O0 '-O2 -g' '-O2 -fopenmp -flto=thin'; do \
// RUN:   clang++ $flags -c %s -o %t/stock.o; tightpack c++ $flags -c %s -o %t/ours.o; cmp %t/stock.o %t/ours.o; \
// RUN: done

#include <vector>

struct Body {
  virtual ~Body() = default;
  __attribute__((annotate("somebody.else"))) double mass = 1;
};

double total(const std::vector<Body> &all) {
  double sum = 0;
#pragma omp parallel for reduction(+ : sum)
  for (const Body &each : all)
    sum += [&] { return each.mass; }();
  return sum + Body().mass;
}
