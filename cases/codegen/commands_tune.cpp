// `tightpack tune` finds each member's bits with one build, though the test fails, crashes and hangs, and
// resumes.
// RUN: printf 'echo >> builds; tightpack c++ -O1 "$@" -o program\n' > build
// RUN: tightpack tune --build 'sh build %s' --test ./program --timeout 3 2> progress | tee found | FileCheck %s
// RUN: wc -l < builds | grep -x 1 && test ! -e .tightpack-tune.json
// RUN: grep 'fails with exit code 1' progress && grep 'runs out of time' progress && grep -E 'signal 6|code 134' progress
// The hanging test's children have ended with it, though `timeout` has a process group of its own.
// RUN: flock --wait 5 hanging true

// With the attributes written, an ordinary build passes, and has the promised size.
// RUN: tightpack c++ %s -DTUNED -o tuned && ./tuned

// The test interrupts the search in its tenth run. The second build is up to date, and compiles nothing.
// RUN: rm program && tune() { tightpack tune --build 'test -e program || sh build %s' \
// RUN:   --test 'echo >> runs; test $(wc -l < runs) != 10 || { kill -INT $PPID; sleep 60; }; ./program calm'; }; \
// RUN:   ! tune 2> progress && grep 'interrupted; the same command resumes' progress && \
// RUN:   tune 2> progress | diff - found && grep -A1 'resuming after trial 8' progress | grep '^trial 9:'

// RUN: not tightpack tune --build 'echo broken; exit 3' --test true 2>&1 | grep -A1 'build fails with exit code 3' | grep broken
// RUN: not tightpack tune --build true --test ./program 2>&1 | grep 'the build compiled no member'
// RUN: not tightpack tune --build 'sh build %s' --test false 2>&1 | grep 'exit code 1 with the declared bits'
// RUN: not tightpack tune --build 'sh build %s' --test ./tuned 2>&1 | grep 'uses no packed float of a tuning build'
// A test that fails whenever it sees the same bits again.
// RUN: not tightpack tune --build 'sh build %s' \
// RUN:   --test './program calm && mkdir "seen $(env | grep _BITS_ | sort | cksum)"' 2>&1 | grep 'not deterministic'
// RUN: echo '{' > .tightpack-tune.json && not tightpack tune --build true --test true 2>&1 | grep -e '--restart starts afresh'

// An object that was left out of the tuning build would keep all its bits.
// RUN: tightpack c++ -c %s -Dmain=other -o old.o
// RUN: not tightpack tune --restart --build 'sh build %s old.o' --test ./program 2>&1 | grep 'disagree on the layout'

#include <cmath>
#include <cstdlib>

#ifdef TUNED
#define BITS(declared, needed) needed
#else
#define BITS(declared, needed) declared
#endif

struct Particle {
  int id;
  // CHECK: Particle::v 52 17 13.125 {{\[\[}}clang::mantissa(17){{\]\]}} {{.*}}commands_tune.cpp:[[#@LINE+1]]
  [[clang::mantissa(BITS(52, 17))]] double v[3];
  // CHECK-NEXT: Particle::rho 20 6 1.75
  [[clang::mantissa(BITS(20, 6)), tightpack::rounding(nearest)]] float rho;
  // CHECK-NEXT: Particle::mass 30 9 2.625
  [[clang::mantissa(BITS(30, 9))]] double mass;
  // CHECK-NEXT: Particle::all 8 8 0
  [[clang::mantissa(8)]] double all;
  // CHECK-NEXT: Particle::unused 40 40 0 (the test does not use it)
  [[clang::mantissa(40)]] double unused;
};
// CHECK: Particle: 32 bytes, from 48 as declared and 64 unpacked
static_assert(sizeof(Particle) == BITS(48, 32));

int main(int count, char **) {
  const bool is_calm = count > 1;
  // The compiler stores this mass.
  static Particle p{.mass = 1 + 0x1p-9};
  p.v[1] = 1 + 0x1p-17;
  p.rho = 1 + 0x1p-6 - 0x1p-19;
  p.all = 1 + 0x1p-8;
  if (p.v[1] == 1 || p.all == 1)
    return 1;
  if (std::fabs(p.rho - (1 + 0x1p-6)) > 0x1p-18)
    is_calm ? exit(1) : abort();
  if (p.mass == 1 && !is_calm && system("mkdir has_hung") == 0)
    return system("timeout 60 flock hanging sleep 60; true");
  return p.mass == 1;
}
