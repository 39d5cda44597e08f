// Helpers walk an array member from both ends: in a record that points to others, and in one that is only the
// array.

// RUN: %S/retype_inputs/compare.sh clang %s

#include "retype_inputs/marks.h"

typedef struct Node {
  char name[6];
  RANGE(0, 99) long keys[3];
  struct Node *next;
} Node;

typedef struct Digits {
  RANGE(0, 9) int all[5];
} Digits;

#define REVERSE(NAME, T)                                                                                     \
  APART void NAME(T *first, int count) {                                                                     \
    for (T *last = first + count - 1; first < last; first++, last--) {                                       \
      const T kept = *first;                                                                                 \
      *first = *last;                                                                                        \
      *last = kept;                                                                                          \
    }                                                                                                        \
  }

REVERSE(reverse_text, char)
REVERSE(reverse_keys, long)
REVERSE(reverse_digits, int)

int main(void) {
  Node *head = NULL;
  Digits digits[3];
  for (int i = 0; i < 3; i++) {
    Node *node = malloc(sizeof *node);
    strcpy(node->name, "hello");
    for (int k = 0; k < 3; k++)
      node->keys[k] = 10 * i + k;
    for (int k = 0; k < 5; k++)
      digits[i].all[k] = i + k;
    node->next = head;
    head = node;
  }
  for (Node *node = head; node; node = node->next) {
    reverse_text(node->name, 5);
    reverse_keys(node->keys, 3);
    for (int k = 0; k < 1; k++)
      node->keys[k + 1] = node->keys[k];
    printf("%s %ld %ld\n", node->name, node->keys[1], node->keys[2]);
  }
  reverse_digits(digits[1].all, 5);
  printf("%d %d %d\n", digits[1].all[0], digits[1].all[4], digits[2].all[0]);
}
