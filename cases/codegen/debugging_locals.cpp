// Unoptimised code keeps its other variables in memory, though the pass dissolves a reference to a bit.
// RUN: tightpack c++ -g -S -emit-llvm -fno-discard-value-names %s -o - | FileCheck %s
// CHECK: #dbg_declare(ptr %pointer

#include <bitset>

struct Cell {
  [[clang::pack]] std::bitset<9> faces;
};

int touch(Cell &cell, int face) {
  const int *pointer = &face;
  cell.faces[1] = true;
  return *pointer;
}
