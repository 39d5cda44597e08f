// Programs that would go wrong if they were packed. Each is refused, before and after optimisation.

// RUN: refused() { for level in $2; do clang -w -g $level -D$1 -S -emit-llvm %s -o - \
// RUN:   | not tightpack opt 2>&1 | FileCheck %s --check-prefix=$1 || return 1; done; } \
// RUN: && refused FUNCTION -O0 && refused GLOBAL -O0 && refused HOLDER -O0 && refused CALLBACK -O0 \
// RUN: && refused BUFFER -O0 && refused UNION -O0 && refused FLEXIBLE -O0 && refused INTEGER -O0 \
// RUN: && refused WORDS "-O0 -O2" && refused TAGGED "-O0 -O2" \
// RUN: && refused COPIED "-O0 -O2" && refused BEHIND "-O0 -O2" && refused EITHER "-O0 -O2" \
// RUN: && refused OVERRUN "-O0 -O2" && refused ORDER "-O0 -O2" && refused SPILL "-O0 -O2" \
// RUN: && refused ASSIGNED -O0 && refused TRAILER -O0 && refused ARENA -O0 && refused SHORT_TEXT -O0 \
// RUN: && refused LONG_TEXT -O0 && refused REBASED -O0 && refused NUMBERS -O0 && refused INNER -O0 \
// RUN: && refused REUSED -O0 && refused LITERAL -O0 && refused CURSOR "-O0 -O2" && refused WALKED -O0

#include "retype_inputs/marks.h"

typedef struct P {
  double x[2];
  MANTISSA(10) double v;
  RANGE(0, 3) char level;
} P;

static P all[9];

#if defined(FUNCTION)
// FUNCTION: retype_refused.c:[[@LINE+1]]: cannot pack 'P': it is visible outside the module through 'speed'
double speed(P *p) { return p->v; }
#elif defined(GLOBAL)
// GLOBAL: retype_refused.c:[[@LINE+1]]: cannot pack 'P': it is visible outside the module through 'shared'
P *shared = all + 1;
#elif defined(CALLBACK)
// CALLBACK: cannot pack 'P': it can be reached through 'order', whose address is taken
static int order(const void *a, const void *b) { return ((P *)a)->level - ((P *)b)->level; }
int (*comparison)(const void *, const void *) = order;
#elif defined(UNION)
// UNION: cannot pack 'Either': it is a union
union Either {
  P p;
  double numbers[4];
} either;
#endif

struct Holder {
  int count;
  P *items;
};
void keep(struct Holder *);

APART void copy(char *to, const char *from, int count) {
  for (int i = 0; i < count; i++)
    to[i] = from[i];
}

APART void set(void *object, bool is_record) {
  if (is_record)
    ((P *)object)->level = 3;
  else
    ((double *)object)[2] = 0.1;
}

APART int hash(const char *bytes, int count) {
  int all = 0;
  for (int i = 0; i < count; i++)
    all = 3 * all + bytes[i];
  return all;
}

APART bool is_before(const void *a, const void *b) { return a < b; }

APART void *take(int size) {
  static char *top;
  top = top ? top : malloc(8 * sizeof(P));
  void *start = top;
  top += size * sizeof(P);
  return start;
}

int main(int argc, char **argv) {
  all[argc].v = all[argc].level = argc;
#if defined(HOLDER)
  struct Holder holder = {9, all};
  // HOLDER: retype_refused.c:[[@LINE+2]]:3: {{.*}} it reaches the external function 'keep'
  // HOLDER-NEXT: in `call void @keep(ptr
  keep(&holder);
#elif defined(BUFFER)
  double *numbers = malloc(sizeof(P));
  memcpy(numbers, all, sizeof(P));
  // BUFFER: retype_refused.c:[[@LINE+1]]:{{.*}} raw bytes
  numbers[2] = 0.1;
#elif defined(FLEXIBLE)
  // FLEXIBLE: it ends in a flexible array member
  struct Row {
    RANGE(0, 9) long count;
    double numbers[];
  } *row = malloc(sizeof *row + argc * sizeof(double));
  row->count = argc;
#elif defined(INTEGER)
  // INTEGER: cannot pack member 'byte' of 'Small': 'pack' cannot know the range of an integer
  struct Small {
    PACK char byte;
  } small;
  small.byte = 1;
#elif defined(BEHIND)
  P *first = malloc(2 * sizeof(P));
  set(first, argc);
  // BEHIND: without its annotation
  ((double *)(first + 1))[2] = 0.1;
#elif defined(ASSIGNED)
  struct Other {
    double numbers[4];
  } *other = malloc(sizeof *other);
  // ASSIGNED: retype_refused.c:[[@LINE+1]]:{{.*}} without its annotation
  *other = (struct Other){{0.1, 0.2, 0.3}};
  (argc ? all : (P *)other)->level = 1;
#elif defined(TRAILER)
  double numbers[4] = {0.1, 0.2, 0.3};
  P *header = malloc(sizeof(P) + sizeof numbers);
  header->level = 1;
  // TRAILER: retype_refused.c:[[@LINE+1]]:{{.*}} without its annotation
  memcpy(header + 1, numbers, sizeof numbers);
#elif defined(ARENA)
  ((P *)take(1))->v = 1;
  // ARENA: retype_refused.c:[[@LINE+1]]:{{.*}} without its annotation
  ((double *)take(1))[2] = 0.1;
#elif defined(SHORT_TEXT) || defined(LONG_TEXT)
  // SHORT_TEXT: its last array may go on behind it
  // LONG_TEXT: its last array may go on behind it
  struct Entry {
    RANGE(0, 9) int kind;
#ifdef SHORT_TEXT
    char name[1];
#else
    char name[4];
#endif
  } *entry = malloc(sizeof *entry + 32);
  entry->kind = 7;
  strcpy(entry->name, "a longer name");
#elif defined(NUMBERS)
  // NUMBERS: its last array may go on behind it
  struct Row {
    RANGE(0, 9) long count;
    double numbers[2];
  } *row = calloc(argc, sizeof *row);
  row->count = row->numbers[argc];
#elif defined(CURSOR)
  // CURSOR: its last array may go on behind it
  struct Row {
    RANGE(0, 9) long count;
    double numbers[2];
  } *rows = calloc(argc + 4, sizeof *rows), *row = calloc(3, sizeof *row);
  static double *volatile cursor;
  rows[argc].count = row->count = 1;
  cursor = row->numbers;
  for (int i = 0; i < argc; i++)
    *cursor++ = i;
#elif defined(WALKED)
  // WALKED: cannot pack 'P': a pointer to it is kept in memory
  struct {
    long count;
    char bytes[sizeof(P *)];
  } from, to;
  *(P **)from.bytes = all;
  copy(to.bytes, from.bytes, argc * sizeof(P *));
  printf("%g\n", (*(P **)to.bytes)->x[1]);
#elif defined(INNER)
  // INNER: cannot pack 'Outer': it ends in a flexible array member
  struct Outer {
    RANGE(0, 9) long count;
    struct {
      long length;
      double numbers[];
    } inner;
  } *outer = malloc(2 * sizeof *outer);
  outer->count = argc;
#elif defined(REUSED)
  void *scratch = malloc(sizeof(P));
  ((P *)scratch)->v = 1;
  // REUSED: retype_refused.c:[[@LINE+1]]:{{.*}} without its annotation
  ((double *)scratch)[2] = 0.1;
#elif defined(LITERAL)
  // LITERAL: raw bytes
  memcpy(malloc(sizeof(P)), argc ? (void *)all : "a text of the size of a record.", sizeof(P));
#elif defined(REBASED)
  P *old = malloc(4 * sizeof(P)), *current = old + argc;
  P *moved = realloc(old, 8 * sizeof(P));
  // REBASED: its address is used as a number
  ((P *)((char *)current + ((char *)moved - (char *)old)))->v = 1;
#elif defined(EITHER)
  // EITHER: without its annotation
  set(all, argc);
  set(malloc(sizeof(P)), argc - 1);
#elif defined(OVERRUN)
  // OVERRUN: cannot pack 'Named': it is accessed as raw bytes
  struct Named {
    char name[4];
    RANGE(0, 7) int level;
  } named = {"ab"};
  named.level = argc;
  return hash(named.name, sizeof named) + hash(named.name, argc);
#elif defined(ORDER)
  // ORDER: cannot pack 'P'
  return is_before(all[argc].x, &all[argc].v) + is_before(&all[argc].v, &all[argc].level);
#elif defined(SPILL)
  // SPILL: raw bytes
  memcpy(all[argc].x, all[0].x, argc > 1 ? 24 : 16);
  printf("%g\n", all[1].v);
#elif defined(WORDS)
  // WORDS: cannot pack 'P'
  for (int i = 0; i < argc; i++) {
    unsigned long word;
    memcpy(&word, (char *)all + 8 * i, 8);
    printf("%lx\n", word);
  }
#elif defined(TAGGED)
  static volatile union {
    P *pointer;
    unsigned long bits;
  } tagged;
  tagged.pointer = all;
  // TAGGED: cannot pack 'P': a pointer to it is kept in memory
  tagged.bits += sizeof(P);
  tagged.pointer->v = 1;
#elif defined(COPIED)
  // COPIED: cannot pack 'P': a pointer to it is kept in memory
  struct Holder from = {9, all}, to;
  copy((char *)&to, (char *)&from, argc * sizeof to);
  printf("%g\n", to.items->x[1]);
#endif
}
