// Tools show a flexible array behind the storage, and C and C++ agree on its place.
// RUN: tightpack layout %s -std=c23 | FileCheck %s --check-prefix=LAYOUT
// RUN: tightpack cc -std=c23 -g -O2 -D_FORTIFY_SOURCE=3 -Wall -Werror -c %s -o c.o
// RUN: tightpack c++ -x c++ -DOTHER -c %s -o cxx.o && tightpack c++ c.o cxx.o && ./a.out
// RUN: gdb -nx -batch -iex 'add-auto-load-safe-path .' -ex 'break stop' -ex run -ex 'print *word' \
// RUN:   -ex 'print word->text[1]' a.out 2>&1 | FileCheck %s

// LAYOUT: word ({{.*}}): 4 bytes, 8 unpacked, aligned to 2
// LAYOUT: 2:0 10 length
// LAYOUT: 4:0 0 text

// CHECK: $1 = {length = 5, kind = 2, text = 0x{{.*}} "hello"}
// CHECK: $2 = 101 'e'

#include <stdlib.h>
#include <string.h>

struct word {
  [[clang::pack_range(0, 999)]] int length;
  short kind;
  char text[0];
};

#ifdef OTHER
extern "C" char last(const word *word) { return word->text[word->length - 1]; }
#else
char last(const struct word *word);

[[gnu::noinline]] void stop(struct word *word) { __asm__ volatile("" : : "r"(word) : "memory"); }

int main(void) {
  struct word *word = malloc(sizeof *word + 6);
  word->length = 5, word->kind = 2;
  strcpy(word->text, "hello");
  stop(word);
  return last(word) != 'o';
}
#endif
