// The module for raw dumps finds each member under a name of its own, and takes no struct for another.
// RUN: tightpack c++ -w %s && ./a.out > dump && tightpack layout --json %s -w > layout.json
// RUN: PYTHONPATH=$(tightpack python-path) /usr/bin/python3 -B -c 'import tightpack; \
// RUN:   columns = tightpack.Layouts.from_file("layout.json")["All"].from_file("dump"); \
// RUN:   print(*(f"{name}={values[0].tolist()};" for name, values in columns.items()), sep="\n")' | FileCheck %s

// CHECK-DAG: First::id=1;
// CHECK-DAG: Second::id=2;
// CHECK-DAG: {{^}}a=3;
// CHECK-DAG: {{^}}b=-4;
// CHECK-DAG: pair=[5, 6];
// CHECK-DAG: @{{[0-9]+}}=7;

#include <cstdio>

#define SMALL [[clang::pack_range(-9, 9)]]

namespace other {
struct Pair {
  SMALL int k;
};
} // namespace other

struct Pair {
  char x, y;
};

struct Top {
  SMALL int top;
};

struct First : virtual Top {
  SMALL int id;
};

struct Second {
  SMALL int id;
};

struct All : First, Second {
  struct {
    SMALL int a;
  };
  union {
    char c;
  };
  struct {
    SMALL int b;
  };
  Pair pair;
  SMALL int z;
} all;

int main() {
  all.First::id = 1, all.Second::id = 2, all.a = 3, all.b = -4, all.pair = {5, 6}, all.c = 7;
  std::fwrite(&all, sizeof all, 1, stdout);
}
