// The ways to run the pass alone, on IR that the front end has marked.

// RUN: tightpack cc -std=c23 -S -emit-llvm -Xclang -disable-llvm-passes %s -o marked.ll
// RUN: grep 'call.*@__tightpack_view' marked.ll
// RUN: tightpack opt marked.ll -o lowered.ll && FileCheck %s < lowered.ll
// RUN: tightpack opt marked.ll | FileCheck %s
// RUN: tightpack opt marked.ll -o lowered.bc && llvm-dis lowered.bc -o - | FileCheck %s
// RUN: opt -load-pass-plugin=%plugin -passes=tightpack -S marked.ll | FileCheck %s
// RUN: clang lowered.ll && ./a.out
// A refused module leaves the output alone, which may be the input.
// RUN: clang -w -DGLOBAL -S -emit-llvm %S/retype_refused.c -o refused.ll && cp refused.ll before.ll
// RUN: not tightpack opt refused.ll -o refused.ll && cmp before.ll refused.ll
// RUN: not tightpack opt refused.ll -o new.ll && test ! -e new.ll && find . -name '.tmp*' | count 0
// RUN: tightpack opt marked.ll -o /dev/stdout | llvm-dis | FileCheck %s
// RUN: not tightpack opt missing.ll 2>&1 | grep missing.ll

struct Cell {
  [[clang::pack_range(0, 3)]] int state;
  [[clang::pack_range(0, 63)]] int level;
};

// CHECK: define {{.*}} @main(
// CHECK-NOT: call {{.*}}@__tightpack
int main(int argc, char **) {
  struct Cell cell = {};
  cell.level = 41 + argc;
  return cell.level != 42 || cell.state != 0 || sizeof cell != 1;
}
