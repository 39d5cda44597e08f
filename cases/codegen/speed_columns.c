// Loops that are vectorised across records move two words at once, and give the bits of unoptimised ones.

// RUN: tightpack cc -std=c23 -O3 --target=x86_64-linux-gnu -march=x86-64-v3 -DKERNELS_ONLY -Rpass=tightpack \
// RUN:   -fno-caret-diagnostics -c %s 2>&1 | \
// RUN:   FileCheck %s $([ %llvm -lt 20 ] || echo --check-prefixes=CHECK,LATER)
// RUN: tightpack cc -std=c23 -O0 -ffp-contract=off %s -o slow && ./slow > expected
// RUN: tightpack cc -std=c23 -O3 -ffp-contract=off -march=native %s -o fast && ./fast | diff expected -
// RUN: tightpack cc -std=c23 -O3 -ffp-contract=off -march=native -mprefer-vector-width=256 -fsanitize=address \
// RUN:   %s -o checked && ./checked | diff expected -

enum { Length = 12 };

struct Body {
  double x, y;
  [[clang::mantissa(23)]] double v[Length], last;
};

void scale(struct Body *all, int count, double factor) {
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} words of each record read in pairs: {{[68]}}; written: {{[68]}}
  for (int i = 0; i < count; ++i)
    for (int k = 0; k < Length; ++k)
      all[i].v[k] = all[i].v[k] * factor + 0.1;
}

void backwards(struct Body *all, int count, double factor) {
  // LLVM 19 leaves this loop in a form whose words are not paired.
  // LATER-DAG: :[[@LINE+1]]:{{.*}} words of each record read in pairs
  for (int i = count - 1; i >= 0; --i)
    for (int k = Length - 1; k > 0; --k)
      all[i].v[k] = (all[i].v[k - 1] + all[i].x) * factor - all[i].y;
}

// The two arrays may overlap, so a store to one may change the next word that is read from the other.
void blend(struct Body *to, const struct Body *from, int count, double factor) {
  for (int i = 0; i < count; ++i)
    for (int k = 0; k < Length; ++k)
      to[i].v[Length - 1 - k] += from[i].v[k] * factor;
}

// A record reads what an earlier one has stored, one vector before.
void chain(struct Body *all, int count, double factor) {
  for (int i = 4; i < count; ++i)
    for (int k = 0; k < Length; ++k)
      all[i].v[k] = (all[i].v[k] + all[i - 4].v[k]) * factor;
}

#ifndef KERNELS_ONLY
#include <stdio.h>
#include <stdlib.h>

static void show(const struct Body *all, int count) {
  for (int i = 0; i < count; ++i) {
    printf("%a %a %a", all[i].x, all[i].y, all[i].last);
    for (int k = 0; k < Length; ++k)
      printf(" %a", all[i].v[k]);
    printf("\n");
  }
}

int main(void) {
  for (int count = 1; count < 23; ++count) {
    struct Body *all = calloc(count, sizeof *all);
    for (int i = 0; i < count; ++i) {
      all[i] = (struct Body){.x = 1.0 / (i + 3), .y = i / 7.0, .last = i / 3.0};
      for (int k = 0; k < Length; ++k)
        all[i].v[k] = (k - 5.5) / (i + k + 1);
    }
    scale(all, count, 0.7);
    backwards(all, count, 0.3);
    chain(all, count, 0.6);
    show(all, count);
    for (int shift = 0; shift < count; shift += 1 + shift) {
      blend(all + shift, all, count - shift, 0.1);
      blend(all, all + shift, count - shift, 0.1);
      show(all, count);
    }
    free(all);
  }
}
#endif
