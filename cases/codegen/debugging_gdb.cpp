// gdb shows packed members by name and value, also where the file that it stops in never touches them.
// RUN: tightpack c++ -std=c++20 -g -c %s -DHOLDER -o holder.o && tightpack c++ -std=c++20 -g %s holder.o -Wl,--gc-sections
// RUN: gdb -nx -batch -iex 'add-auto-load-safe-path .' -ex 'break stop' -ex run -ex 'print coarse' \
// RUN:   -ex 'print fine->rho' -ex 'print $unpack(fine->v)[1][0] * 2' -ex 'print all' a.out 2>&1 | FileCheck %s
// RUN: tightpack c++ -std=c++20 -c %s -o plain.o && llvm-readelf -S plain.o | not grep gdb_scripts

// CHECK: $1 = {<Base> = {id = 7, offset = -2, window = 1002}, x = 1.5, v = {{[{][{]}}0, -0}, {-inf, 0{{[}][}]}},
// CHECK-SAME: rho = 0.0999755859375, kicked = true, state = State::Gone, wide = 3.25}
// CHECK: $2 = 0.0999755859375
// CHECK: $3 = 1.39990234375
// CHECK: $4 = {{.*}}offset = 0{{.*}}offset = 3

#include <cmath>

enum class State { Idle = -1, Moving = 5, Gone = 9 };

struct Base {
  int id;
  [[clang::pack_range(-3, 3)]] int offset;
  [[clang::pack_range(1000, 1003)]] short window;
};

// Both instances have storage of one size.
template <int Bits> struct Particle : Base {
  double x;
  [[clang::mantissa(Bits)]] double v[2][2];
  [[clang::mantissa(10)]] double rho;
  [[clang::pack]] bool kicked;
  [[clang::pack, tightpack::group(flags)]] State state;
  [[clang::mantissa(14)]] long double wide;
};

void stop(const Particle<10> coarse, const Particle<11> *fine);

#ifdef HOLDER
void stop(const Particle<10> coarse, const Particle<11> *fine) {}
#else
Base all[2];

int main() {
  Particle<10> coarse{{7, -2, 1002}, 1.5, {{0, -0.0}, {-INFINITY, 0}}, 0.1, true, State::Gone, 3.25L};
  Particle<11> fine{};
  static_assert(sizeof coarse == sizeof fine);
  fine.rho = 0.1;
  fine.v[1][0] = 0.7;
  all[1].offset = 3;
  stop(coarse, &fine);
}
#endif
