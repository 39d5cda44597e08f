// A checked build catches a subscript beyond a packed array, and a lent copy that is used after its call or
// beyond its end.

// RUN: for level in 0 2; do tightpack c++ -O$level -ftightpack-check %s; ./a.out 0 | grep -x 'fine 3'; \
// RUN:   for case in 1 2 3 4 5; do not --crash ./a.out $case 2>&1; done | FileCheck %s; done
// Any other fault is left alone.
// RUN: not --crash ./a.out 6 2>&1 | not grep tightpack

#include <cstdio>
#include <cstdlib>

struct Body {
  [[clang::mantissa(20)]] double x[3], m;
};

static const double *kept;
// Weak functions stand for those in other files.
[[gnu::weak]] double remember(const double &value) { return *(kept = &value); }
[[gnu::weak]] double last(__attribute__((noescape)) const double *x, int count) { return x[count - 1]; }

int main(int /*count*/, char **words) {
  Body b{{1, 2, 3}, 4};
  const int which = std::atoi(words[1]);
  // clang-format off
  // CHECK: checked.cpp:[[#@LINE+1]]:{{.*}} 'x' of 'Body' has left it: 8 bytes are used at offset 24, but the member has 24
  b.m = b.x[which == 1 ? 3 : 2];
  // CHECK: checked.cpp:[[#@LINE+1]]:{{.*}} at offset -8,
  b.x[which == 2 ? -1 : 0] = 0;
  // CHECK: checked.cpp:[[#@LINE+1]]:{{.*}} the copy of packed member 'x' of 'Body' that was lent here is used beyond its end
  last(b.x, which == 3 ? 4 : 3);
  // CHECK-COUNT-2: checked.cpp:[[#@LINE+2]]:{{.*}} the copy of packed member 'm' of 'Body' that was lent here is used after its call
  for (int i = 0; i < (which == 5 ? 10000 : 1); ++i)
    remember(b.m);
  // clang-format on
  const volatile double *result = which == 0 ? &b.m : which == 6 ? nullptr : kept;
  std::printf("fine %g\n", *result);
}
