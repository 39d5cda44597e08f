// Templates mean the same in all files of a program, and at all levels of optimisation.

// RUN: split-file %s %t
// RUN: for level in 0 2; do \
// RUN:   tightpack c++ -std=c++20 -O$level main.cpp other.cpp && ./a.out | grep -x '2 5 1'; \
// RUN: done

//--- shared.hpp
struct Order {
  [[clang::pack_range(0, 63)]] int value;
};

template <Order> struct Solver {
  static inline int count = 0;
};

template <class T> struct Vector {
  T d[3];
  [[nodiscard]] const T &at(int i) const { return d[i]; }
  T &operator[](int i) { return d[i]; }
  void nudge(T step) {
    for (int i = 0; i < 100; ++i)
      d[0] += step;
  }
};
extern template struct Vector<double>;

void other();

//--- other.cpp
// Unnamed types are numbered in each file, and this one takes a number.
static const auto unrelated = [] { return 1; };
#include "shared.hpp"

template struct Vector<double>;
void other() { Solver<Order{2}>::count += unrelated(); }

//--- main.cpp
#include "shared.hpp"

#include <cstdio>

struct Particle {
  [[clang::mantissa(7)]] Vector<double> v;
};

int main() {
  other();
  Particle p{{1, 2, 3}};
  const double &last = p.v.at(2);
  p.v[2] = 5;
  // Each step is too small to survive its store.
  p.v.nudge(0.001);
  std::printf("%d %g %g\n", ++Solver<Order{2}>::count, last, p.v[0]);
}
