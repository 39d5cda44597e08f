// The C library, and functions whose parameters are `noescape`, are lent a copy of the member.

// flags:
// flags: -D_FORTIFY_SOURCE=3 -Werror -Wno-#warnings

#include "../check.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct body {
  [[clang::pack_range(0, 7)]] int lead;
  [[clang::mantissa(10)]] double m, x[3];
  [[clang::pack_range(-100, 100)]] int keys[4];
  [[clang::pack_range(0, 127)]] char name[8];
};

struct large {
  [[clang::mantissa(10)]] double all[20000];
};

// Weak functions stand for those in other files.
[[gnu::weak]] void axpy(__attribute__((noescape)) double *y, __attribute__((noescape)) const double *x,
                        int count) {
  for (int i = 0; i < count; ++i)
    y[i] += x[i];
}

static const double *last;
static double peek(__attribute__((noescape)) const double *x) {
  last = x;
  const double value = *last;
  last = nullptr;
  return value;
}

static int compare(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }

static void files(struct body *b, size_t count) {
  FILE *file = tmpfile();
  struct body read;
  CHECK(fwrite(b->x, sizeof(double), count, file) == 3 && fseek(file, 0, SEEK_SET) == 0);
  CHECK(fread(&read.x[1], sizeof(double), 2, file) == 2 && fread(&read.m, sizeof read.m, 1, file) == 1);
  CHECK(read.x[1] == 1 && read.x[2] == 2 && read.m == 3 && fclose(file) == 0);
}

static void text(struct body *b) {
  // NOLINTNEXTLINE(bugprone-unchecked-string-to-number-conversion): the call is what is tested.
  CHECK(sscanf("0.1 4 5 -3 ab", "%lf %lf %lf %d %2s", &b->m, b->x, &b->x[2], &b->keys[1], b->name) == 5);
  CHECK(b->x[0] == 4 && b->x[1] == 2 && b->x[2] == 5 && b->keys[1] == -3 && strlen(b->name) == 2);
  CHECK_PACKED(b->m == TENTH);
  *strchr(b->name, 'b') = 'c';
  CHECK(strcmp(b->name, "ac") == 0 && frexp(8, &b->keys[0]) == 0.5);
  printf("%s\n", b->name);
}

static void memory(struct body *b, size_t bytes) {
  qsort(b->keys, 4, sizeof(int), compare);
  CHECK(b->keys[0] == -3 && b->keys[3] == 4);
  const int key = 4;
  CHECK((int *)bsearch(&key, b->keys, 4, sizeof(int), compare) == b->keys + 3);
  memmove(b->x + 1, b->x, bytes);
  CHECK(b->x[1] == 4 && b->x[2] == 2 && memcmp(b->keys, b->keys + 1, sizeof(int)) != 0);
  memset(b->x, 0, sizeof b->x);
  double *from[] = {&b->m, &b->x[2]}, *to[2];
  memcpy((void *)to, (void *)from, bytes);
  CHECK(*to[1] == 0);
}

static void promised(struct body *b) {
  static const struct body constant = {.x = {1, 2, 3}};
  axpy(b->x, constant.x, 3);
  // Both arguments lie in one copy.
  axpy(b->x + 1, b->x, 2);
  CHECK(b->x[2] == 6 && peek(b->x + 1) == 3);

  struct body fresh;
  CHECK(sscanf("0", "%lf", &fresh.m) == 1 && fresh.m == 0); // NOLINT
  static struct large large;
  axpy(large.all + 19997, b->x, 3);
  CHECK(large.all[19999] == 6);
}

int main(int count, char **) {
  struct body b = {5, 0, {1, 2, 3}};
  files(&b, count + 2), text(&b), memory(&b, count * 16UL), promised(&b);
  CHECK(b.lead == 5);
}
