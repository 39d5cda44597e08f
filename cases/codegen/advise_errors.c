// `tightpack advise` says what stops it, survives trials that hang or crash, and resumes.
// RUN: mkdir project && cp %s project/main.c
// RUN: printf '%%s\n' 'cd project' 'exec tightpack advise --build '\''$CC -O1 main.c -o main'\'' --patch ../pack.patch "$@"' > advise

// RUN: cd project && not tightpack advise --build 'echo broken; exit 3' --test true --patch p 2>&1 | \
// RUN:   grep -A1 'build fails with exit code 3 before any change' | grep broken
// RUN: cd project && not tightpack advise --build true --test true --patch p 2>&1 | grep 'compiled nothing with $CC'
// RUN: cd project && not tightpack advise --build true --test true --patch main.c 2>&1 | grep 'is a source'
// RUN: not sh advise --test false 2>&1 | grep "'false' fails with exit code 1 before any change"
// RUN: not sh advise --test './main 9000 || true' --timeout 9 2>&1 | grep 'the tests pass even with one bit of mantissa in cell::heat'
// RUN: not sh advise --test './main 9' 2>&1 | grep 'nothing is worth packing'
// RUN: not sh advise --test './main 9' --record Cell 2>&1 | grep "no struct 'Cell' from this folder; it has: cell"
// RUN: test ! -e pack.patch

// RUN: sh advise --test './main 9000 wild' --timeout 0.5 --margin 0 2> progress | tee report | FileCheck %s
// RUN: grep 'runs out of time' progress && grep -E 'signal 6|code 134' progress

// The test interrupts the search in its second trial.
// RUN: here=$PWD; advise() { sh advise --margin 0 --test "echo >> $here/runs; \
// RUN:   test \$(wc -l < $here/runs) != 5 || { kill -INT \$PPID; sleep 60; }; ./main 9000"; }; \
// RUN:   ! advise 2> progress && grep 'interrupted; the same command resumes' progress && \
// RUN:   advise 2> progress | FileCheck %s && grep -A1 'resuming after trial 1' progress | grep '^trial 2:'
// RUN: ls -A project | xargs | grep -x main.c && cmp %s project/main.c

#include <stdlib.h>
#include <unistd.h>

// CHECK: cell (main.c): 16 -> {{[3-6]}} bytes
// CHECK: heat double {{.*}} tests at {{17|21}} bits
struct cell {
  double heat;
  _Bool is_wall;
};

int main(int argc, char **argv) {
  const int count = atoi(argv[1]);
  struct cell *cells = malloc(count * sizeof *cells);
  for (int i = 0; i < count; i++)
    cells[i].heat = 3 + i / 7.0, cells[i].is_wall = i == 0;
  double worst = 0;
  for (int i = 0; i < count; i++)
    worst = __builtin_fmax(worst, __builtin_fabs(cells[i].heat / (3 + i / 7.0) - 1));
  free(cells);
  if (argc > 2 && worst > 0x1p-11)
    abort();
  if (argc > 2 && worst > 0x1p-17)
    pause();
  return worst > 0x1p-17;
}
