// Catch2 and GoogleTest compare and print packed members as they do plain ones.

// RUN: printf '#define CATCH_CONFIG_MAIN\n#include <catch2/catch.hpp>\n' | clang++ -xc++ -c - -o catch.o
// RUN: for flags in '-DCATCH catch.o' '-O1 -lgtest_main -lgtest'; do tightpack c++ -std=c++20 %s $flags; \
// RUN:   { not ./a.out; } | FileCheck %s; done

#ifdef CATCH
#include <catch2/catch.hpp>
#define SAME(left, right) CHECK(left == right)
#define TEST(group, name) TEST_CASE(#name)
#else
#include <gtest/gtest.h>
#define SAME EXPECT_EQ
#endif

enum Phase { Solid, Fluid };

struct Pair {
  double a, b;
  bool operator==(const Pair &) const = default;
  friend std::ostream &operator<<(std::ostream &out, const Pair &it) { return out << it.a << '/' << it.b; }
};

struct Cell {
  [[clang::pack]] Phase phase = Fluid;
  [[clang::pack_range(0, 999)]] int counts[3] = {111, 222, 333};
  [[clang::mantissa(10)]] Pair both{7, 8};
  int &first() { return counts[0]; }
};

TEST(cells, compare) {
  Cell cell, other;
  SAME(cell.phase, Fluid);
  SAME(cell.both, other.both);
  // CHECK-NOT: phase
  // CHECK: 222
  // CHECK: 111
  // CHECK: 333
  // CHECK: 112
  for (const int *count = cell.counts + 1; count != cell.counts + 3; ++count, ++other.first())
    SAME(*count, other.first());
  // CHECK: 7/8
  // CHECK: 7/9
  other.both.b = 9;
  SAME(cell.both, other.both);
}
