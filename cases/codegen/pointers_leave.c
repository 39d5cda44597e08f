// A pointer that leaves its member stops the program in every build, before it has changed anything else.

// RUN: for level in 0 3; do tightpack cc -std=c23 -O$level %s; ./a.out 0 | grep -x 'fine 7'; \
// RUN:   for case in 1 2 3 4 5 6 7 8 9; do not --crash ./a.out $case 2>&1; done | FileCheck %s; done

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct body {
  long id;
  [[clang::mantissa(20)]] double x[3], m;
};

static void scale(double *x, int count, int stride) {
  for (int i = 0; i < count; ++i)
    x[i * stride] *= 2;
}

static double sum(const double *x, int count) { return count ? *x + sum(x + 1, count - 1) : 0; }

static double sum_by_bytes(const char *first, int count, size_t stride) {
  double total = 0;
  for (int i = 0; i < count; ++i)
    total += *(const double *)(first + i * stride);
  return total;
}

[[gnu::weak]] void fill(__attribute__((noescape)) double *x, int count) {
  while (count--)
    *x++ = 1;
}

int main(int, char **words) {
  struct body all[4] = {{7}};
  const int which = atoi(words[1]);
  // clang-format off
  // CHECK: leave.c:[[#@LINE+1]]:{{.*}} a pointer to packed member 'x' of 'body' has left it: 8 bytes are used at offset 24, but the member has 24
  scale(all[0].x, which == 1 ? 4 : 1, sizeof *all / sizeof(double));
  // CHECK: leave.c:[[#@LINE+1]]:{{.*}} at offset -8,
  (&all[1].m)[which == 2 ? -1 : 0] = 1;
  // CHECK: leave.c:[[#@LINE+1]]:{{.*}} at offset 24,
  all[3].id = sum(all[0].x, which == 3 ? 4 : 3);
  // CHECK: leave.c:[[#@LINE+1]]:{{.*}} 8 bytes are used at offset 24,
  all[3].id = sum_by_bytes((char *)all[0].x, which == 4 ? 2 : 1, sizeof *all);
  // CHECK: leave.c:[[#@LINE+1]]:{{.*}} 32 bytes are used at offset 0,
  fwrite(all[0].x, sizeof(double), which == 5 ? 4 : 0, stdout);
  // CHECK: leave.c:[[#@LINE+1]]:{{.*}} 25 bytes are used at offset 0,
  memset(all[0].x, 0, which == 6 ? 25 : 24);
  // CHECK: leave.c:[[#@LINE+1]]:{{.*}} 24 bytes are used at offset 8,
  memset(all[0].x + 1, 0, (which == 7 ? 3 : 2) * sizeof(double));
  // CHECK: leave.c:[[#@LINE+1]]:{{.*}} was lent to a call that has written beyond its 24 bytes
  fill(all[0].x, which == 8 ? 4 : 3);
  // CHECK: leave.c:[[#@LINE+1]]:{{.*}} is subtracted from a pointer into another member or record
  all[3].id = all[which == 9].x + 1 - all[0].x;
  // clang-format on
  printf("fine %ld\n", all[0].id);
}
