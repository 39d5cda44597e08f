// After optimisation no instruction names this type. Its alias tags still describe it.

// RUN: %S/retype_inputs/compare.sh clang %s -O2 && FileCheck %s < packed.ll
// RUN: not grep '%%struct.Node' native.ll
// RUN: clang -O2 -fno-strict-aliasing -S -emit-llvm %s -o - | not tightpack opt 2>&1 | grep 'which struct type'

#include "retype_inputs/marks.h"

// CHECK: @malloc(i64 noundef 16)
struct Node {
  MANTISSA(23) double rho;
  struct Node *next;
  RANGE(0, 99) int level;
  PACK bool odd;
};

APART struct Node *push(struct Node *head, int number) {
  struct Node *node = malloc(sizeof *node);
  node->rho = number / 4.0;
  node->next = head;
  node->level = number;
  node->odd = number & 1;
  return node;
}

int main(int argc, char **argv) {
  struct Node *head = NULL;
  for (int i = 0; i < 20 * argc; i++)
    head = push(head, i);
  for (struct Node *node = head; node; node = node->next)
    printf("%g %d %d\n", node->rho, node->level, node->odd);
}
