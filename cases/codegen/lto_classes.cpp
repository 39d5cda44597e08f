// Under -flto, references go through constructors, methods and getters that other files define.
// RUN: split-file --leading-lines %s %t/files && mv files/* .
// RUN: for flags in '-O0 -flto' '-O2 -flto=thin -fuse-ld=lld' '-O1 -g -flto -fsanitize=address,undefined'; do \
// RUN:   tightpack c++ $flags main.cpp walker.cpp; ./a.out | FileCheck %s; \
// RUN: done
// CHECK: 1 2.5 3 caught

//--- walker.h
struct Point {
  double x, y, z;
};
struct Walker {
  [[clang::mantissa(2)]] Point at;
  double &height();
};
struct Stepper {
  explicit Stepper(double &target);
  void step(double by);
  double *target;
};
void shift(Point &p);

//--- main.cpp
#include "walker.h"
#include <cstdio>

int main() {
  Walker w{{1, 2, 1}};
  Stepper stepper(w.at.y);
  stepper.step(0.7);
  w.height() = 3.1;
  try {
    shift(w.at);
  } catch (const char *text) {
    std::printf("%g %g %g %s\n", w.at.x, w.at.y, w.at.z, text);
  }
}

//--- walker.cpp
#include "walker.h"

double &Walker::height() { return at.z; }
Stepper::Stepper(double &target) : target(&target) {}
void Stepper::step(double by) { *target += by; }
void shift(Point &p) {
  p.x += 0.125;
  p.x += 0.125;
  throw "caught";
}
