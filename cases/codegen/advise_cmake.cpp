// `tightpack advise` with CMake, on a vector of a template with a base class, and on a static array. Names
// stay text in the page.
// RUN: mkdir -p 'my project/src' && cd 'my project' && sed 's/$/\r/' %s > 'src/a&b.cpp' && printf '%%s\n' \
// RUN:   'cmake_minimum_required(VERSION 3.20)' 'project(p CXX)' 'add_executable(main "src/a&b.cpp")' > CMakeLists.txt
// RUN: cd 'my project' && tightpack advise --build 'cmake -B build && cmake --build build' --patch ../pack.patch \
// RUN:   --compare 'build/main 2000 # <b>' --compare 'build/main 9000' | FileCheck %s
// RUN: grep -F 'Body&#60;3&#62;' pack.html && grep -F 'a&#38;b.cpp' pack.html && not grep -F -e 'Body<' -e '# <b>' pack.html
// RUN: cd 'my project' && patch --binary -p1 < ../pack.patch && not grep -v $'\r$' src/*.cpp && tightpack layout src/*.cpp | grep Body

#include <array>
#include <cstdio>
#include <cstdlib>
#include <vector>

enum class Phase { gas, liquid, solid };

// CHECK-DAG: Tagged (src/a&b.cpp): 16 ->
// CHECK-DAG: serial long 0 to 8999 64 -> 64 {{.*}} it grows with the problem
// CHECK-DAG: cell int -1 to 199 32 -> {{1[0-6]}} pack_range(-1,
// CHECK-DAG: phase Phase 32 -> 2 pack
struct Tagged {
  long serial = 0;
  int cell = -1;
  Phase phase = Phase::gas;
};

// CHECK-DAG: Body<3> (src/a&b.cpp): 56 ->
// CHECK-DAG: at array<double, 3{{.*}} 64 -> {{[12][0-9]}}
template <int N> struct Body : Tagged {
  std::array<double, N> at;
  double mass, charge;
};

// CHECK-DAG: Bin (src/a&b.cpp): 16 -> {{[2-8]}} bytes
struct Bin {
  double sum;
  bool is_used;
};
static Bin bins[4000];

int main(int, char **argv) {
  std::vector<Body<3>> bodies(std::atoi(argv[1]));
  long serial = 0;
  for (auto &body : bodies) {
    body.serial = serial, body.cell = serial % 200, body.phase = Phase(serial % 3);
    body.at = {2 + serial / 7.0, 3.3, 4.4};
    body.mass = 5 + serial / 3.0, body.charge = -2.7 - serial;
    bins[serial % 4000].sum = body.mass, bins[serial % 4000].is_used = true;
    serial++;
  }
  for (const auto &body : {bodies[9], bodies[1234]})
    std::printf("%g %g %g %g\n", body.at[0], body.mass, body.charge, bins[body.serial].sum);
}
