// A pointer that leaves its member stops the program. Without an argument, each program stays inside.

// RUN: for kind in SUBSCRIPT WALK CALLEE RETURNED CHOSEN COPY STRIDE ROWS INNER INNER_CALLEE KEPT DISTANCE \
// RUN:   BETWEEN HOLDERS HOLDER_DISTANCE STRCPY STRCAT SPRINTF SNPRINTF STRNCPY SSCANF; do \
// RUN:   %S/retype_inputs/stops.sh clang %s "tightpack: .* member of '\(Row\|Entry\|Block\)'" -D$kind \
// RUN:   || exit 1; done

// RUN: %S/retype_inputs/compare.sh clang %s -g -DCALLEE && not --crash ./packed far 2>&1 | FileCheck %s

#include "retype_inputs/marks.h"

typedef struct Row {
  MANTISSA(10) double weight;
  RANGE(0, 1000) long count;
  double numbers[2];
} Row;

typedef struct Entry {
  RANGE(0, 9) long kind;
  char name[8];
} Entry;

typedef struct Cell {
  MANTISSA(10) double rho;
  RANGE(0, 100) long level;
} Cell;

typedef struct Block {
  RANGE(0, 100) long count;
  MANTISSA(10) double mass;
  Cell cells[2];
} Block;

APART void fill(double *to, int count) {
  for (int i = 0; i < count; i++)
    // CHECK: retype_overruns.c:[[@LINE+1]]:11: tightpack: a pointer has left a member of 'Row'
    to[i] = i + .1;
}

APART void refill(double *to, int count) {
  if (count)
    *to = count + .1, refill(to + 1, count - 1);
}

APART double *numbers_of(Row *row) { return row->numbers; }

APART double sum(const double *next, int count, int stride) {
  double all = 0;
  for (int i = 0, at = 0; i < count; i++, at += 4)
    all += next[at + stride];
  return all;
}

APART void raise_all(Cell *cell, int count) {
  while (count--)
    cell++->level = 77;
}

APART void raise_every(Cell *first, int count, long bytes) {
  for (int i = 0; i < count; i++)
    ((Cell *)((char *)first + i * bytes))->level = 77;
}

APART long bytes_between(Cell *a, Cell *b) { return a->rho + ((char *)a - (char *)b); }

APART long distance(const double *a, const double *b) { return a - b; }

int main(int argc, char **argv) {
  // Other records of each type are in arrays, so spare room alone does not give the trick away.
  Row *rows = calloc(argc + 4, sizeof(Row)), *row = calloc(1, sizeof(Row) + 8 * sizeof(double));
  Entry *entries = calloc(argc + 4, sizeof(Entry)), *entry = calloc(1, sizeof(Entry) + 32);
  Block *blocks = calloc(argc + 4, sizeof(Block)), *block = calloc(1, sizeof(Block) + 3 * sizeof(Cell));
  for (int i = 0; i < argc + 4; i++) {
    rows[i].weight = rows[i].count = rows[i].numbers[0] = rows[i].numbers[1] = i + 1;
    entries[i].kind = blocks[i].count = blocks[i].mass = blocks[i].cells[1].rho = i;
  }
  row->weight = row->count = entry->kind = block->count = block->mass = 7;

  static volatile int counts[] = {2, 4};
  static const char *volatile texts[] = {"short", "somewhat_longer"};
  const int count = counts[argc - 1];
  const char *text = texts[argc - 1];
  double plain[4] = {.1, .2, .3, .4};
#if defined(SUBSCRIPT)
  for (int i = 0; i < count; i++)
    row->numbers[i] = i + .1;
#elif defined(WALK)
  for (double *next = row->numbers, *from = plain; from < plain + count;)
    *next++ = *from++;
#elif defined(CALLEE)
  fill(plain, 4);
  fill(row->numbers, count);
  refill(row->numbers, count);
  refill(plain, 4);
#elif defined(RETURNED)
  numbers_of(row)[count - 1] = numbers_of(row)[count - 2] = .1;
#elif defined(CHOSEN)
  (count > 2 ? plain : row->numbers)[count - 1] = .1;
  (count > 2 ? row->numbers : plain)[count - 2] = .1;
#elif defined(COPY)
  memcpy(row->numbers, plain, count / 2 * sizeof row->numbers);
#elif defined(STRIDE)
  printf("%g\n", sum(rows->numbers, count - 1, argc - 1));
#elif defined(ROWS)
  printf("%g\n", rows->numbers[(count - 2) * sizeof(Row) / sizeof(double) + argc - 1]);
#elif defined(INNER)
  for (int i = 0; i < count; i++)
    block->cells[i].level = 77;
#elif defined(INNER_CALLEE)
  raise_all(block->cells, count);
#elif defined(KEPT)
  static double *volatile last;
  last = &rows->numbers[count - 1];
  *last = .1;
#elif defined(DISTANCE)
  printf("%ld\n", distance(rows[count - 2].numbers + argc, rows->numbers));
#elif defined(BETWEEN)
  // Plain neighbours stay neighbours, but a packed member between them is gone.
  struct Row {
    double x[2], y[2];
    MANTISSA(10) double mass;
    double z[2];
  } body;
  body.mass = 1;
  fill(body.x, count + 2);
  printf("%g\n", body.y[1]);
#elif defined(HOLDERS) || defined(HOLDER_DISTANCE)
  struct Block {
    Cell cell;
    RANGE(0, 9) long first, second;
  } *outer = calloc(4, sizeof *outer);
  outer[argc].first = outer[argc].second = 9;
#ifdef HOLDERS
  raise_every(&outer->cell, count - 1, sizeof *outer);
#else
  printf("%ld\n", bytes_between(&outer[count - 2].cell, &outer->cell));
#endif
  printf("%ld\n", outer[argc].cell.level);
#elif defined(STRCPY)
  strcpy(entry->name, text);
#elif defined(STRCAT)
  strcat(strcpy(entry->name, "a"), text);
#elif defined(SPRINTF)
  sprintf(entry->name, "%s%d", text, count);
#elif defined(SNPRINTF)
  snprintf(entry->name, strlen(text) + 4, "%s", text);
#elif defined(STRNCPY)
  strncpy(entry->name, text, strlen(text) + 1);
#elif defined(SSCANF)
  sscanf("1", "%hhd%s", &entries->name[7], entries[1].name);
  sscanf(text, "%*c%s", entry->name);
#endif
  printf("%g %ld %g %g\n", row->weight, row->count, row->numbers[1], plain[3]);
  printf("%ld %s %ld %g\n", entry->kind, entry->name, block->count, block->mass);
  printf("%ld %ld %ld\n", rows[argc].count, entries[argc].kind, blocks[argc].count);
}
