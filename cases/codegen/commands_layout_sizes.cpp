// `tightpack layout` gives the sizes that the compiler gives without packing, and names every struct.
// RUN: for language in c c++; do \
// RUN:   tightpack c++ -x $language -fno-hpc-language-extensions %s && ./a.out > expected; \
// RUN:   tightpack layout %s -x $language | sed -n 's/^\([^ ]*\) (.*, \([0-9]*\) unpacked.*/\1 \2/p' | diff - expected; \
// RUN: done

#include <stdio.h>

struct trailing {
  [[clang::mantissa(3)]] float a[5];
} __attribute__((aligned(16)));

struct __attribute__((packed)) tight {
  char tag;
  [[clang::mantissa(3)]] double a;
};

typedef struct {
  [[clang::pack_range(0, 3)]] long level;
} alias;

struct between {
  alias levels[3];
};

struct outer {
  struct between between;
  struct {
    [[clang::mantissa(3)]] double a[2];
  } inner[2];
  [[clang::pack_range(0, 3)]] int b;
};

#ifdef __cplusplus
struct derived : outer, virtual trailing {
  [[clang::pack_range(0, 3)]] int c;
};
#endif

int main(void) {
  struct outer outer;
  printf("trailing %zu\ntight %zu\nalias %zu\n", sizeof(struct trailing), sizeof(struct tight),
         sizeof(alias));
  printf("outer %zu\nouter.inner %zu\n", sizeof outer, sizeof outer.inner[0]);
#ifdef __cplusplus
  printf("derived %zu\n", sizeof(derived));
#endif
}
