// A distance between two arrays stops the program where it moves a pointer. Without an argument, each program
// stays in one array.

// RUN: for kind in BYTES INTEGERS RECORDS NARROW RETURNED KEPT INDEX; do \
// RUN:   %S/retype_inputs/stops.sh clang %s "tightpack: .* no whole number of 'Node'" -D$kind || exit 1; done

// Such a distance may be tested, also by another function than the one that computes it.
// RUN: for flags in -O0 -O2; do %S/retype_inputs/compare.sh clang %s $flags && ./packed far | diff expected - \
// RUN:   || exit 1; done

#include <stdint.h>

#include "retype_inputs/marks.h"

// It has 32 bytes, and 24 when it is packed.
typedef struct Node {
  long key, value;
  MANTISSA(10) double weight;
  RANGE(0, 100) long level;
} Node;

APART Node *by_bytes(Node *node, Node *from, Node *to) {
  return (Node *)((char *)node + ((char *)to - (char *)from));
}

APART Node *by_integers(Node *node, Node *from, Node *to) {
  return (Node *)((char *)node + ((intptr_t)to - (intptr_t)from));
}

APART Node *by_records(Node *node, Node *from, Node *to) { return node + (to - from); }

APART int narrow(Node *from, Node *to) { return to - from; }

APART Node *moved(Node *node, ptrdiff_t distance) { return node + distance; }

APART size_t slot(Node *pool, Node *node) { return ((uintptr_t)node - (uintptr_t)pool) / sizeof *node; }

APART long key_in(Node *pool, size_t count, Node *node) {
  const size_t offset = (uintptr_t)node - (uintptr_t)pool;
  Node *own = offset < count * sizeof *node ? pool + offset / sizeof *node : pool;
  return own->key + (slot(pool, node) < count ? pool[slot(pool, node)].level : -1);
}

APART int order(Node *a, Node *b) { return (intptr_t)a - (intptr_t)b; }

// These are whole records apart in the native form, but not all in the packed one.
static _Alignas(512) Node first[8], second[8], third[8];
static Node *volatile arrays[] = {first, second, third};

int main(int argc, char **argv) {
  for (int k = 0; k < 3; k++)
    for (int i = 0; i < 8; i++)
      arrays[k][i].key = arrays[k][i].weight = arrays[k][i].level = 10 * k + i;
  for (int k = 0; k < 3; k++) {
    Node *old = arrays[k], *new = argc > 1 ? arrays[(k + 1) % 3] : old + 2, *node = old + 3;
#if defined(BYTES)
    node = by_bytes(node, old, new);
#elif defined(INTEGERS)
    node = by_integers(node, old, new);
#elif defined(RECORDS)
    node = by_records(node, old, new);
#elif defined(NARROW)
    node += narrow(old, new);
#elif defined(RETURNED)
    node = moved(node, slot(old, new + 1) - 1);
#elif defined(KEPT)
    static volatile struct {
      ptrdiff_t distance;
    } link;
    link.distance = new - old;
    node += link.distance;
#elif defined(INDEX)
    for (ptrdiff_t i = new - old; i < new - old + argc + 1; i++)
      printf("%ld\n", old[i].key);
#else
    for (int other = 0; other < 3; other++)
      printf("%ld %d\n", key_in(old, 8, arrays[other] + 2), order(old, arrays[other]) == 0);
#endif
    printf("%ld %g\n", node->key, node->weight);
  }
}
