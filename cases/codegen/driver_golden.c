// C and C++ read and write the bytes of the golden record, and describe it with the golden descriptor.

// RUN: cp %S/../../layout/tests/golden/*.hex .
// RUN: for language in 'cc -std=c23' 'c++ -xc++'; do for level in 0 3; do \
// RUN:   tightpack $language -O$level %s; ./a.out < storage.hex; \
// RUN: done; \
// RUN:   tightpack $language -S -emit-llvm -Xclang -disable-llvm-passes %s -o - | llc -filetype=obj -o marked.o; \
// RUN:   od -An -v -tx1 marked.o | tr -d ' \n' | grep -c "$(tr -d ' \n' < descriptor.hex)"; \
// RUN: done

#include <assert.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum Sparse : int8_t { Low = -5, Zero = 0, Seven = 7, High = 100 };

struct Sample {
  [[clang::pack]] bool m0[3];
  [[clang::pack_range(0, 63)]] int32_t m1;
  [[clang::mantissa(23)]] [[tightpack::group(hot)]] double m2[2];
  [[clang::pack_range(-8, 7)]] int16_t m3[2][2];
  [[clang::pack_range(1000, 1010)]] uint64_t m4;
  [[clang::pack]] enum Sparse m5[2];
  [[clang::mantissa(7)]] [[tightpack::group(hot)]] float m6;
};

static const struct Sample constant = {
    {true, false, true}, 42, {-1.5, 0.1}, {{-8, -1}, {0, 7}}, 1009, {Low, High}, -__builtin_inff()};

int main(void) {
  unsigned char golden[sizeof(struct Sample) + 1];
  size_t size = 0;
  while (size < sizeof golden && scanf("%hhx", &golden[size]) == 1)
    ++size;
  assert(size == sizeof(struct Sample));
  assert(memcmp(&constant, golden, size) == 0);

  struct Sample s;
  memcpy(&s, golden, size);
  assert(s.m0[0] && !s.m0[1] && s.m0[2] && s.m1 == 42 && s.m2[0] == -1.5 && s.m2[1] == 0x1.999998p-4);
  assert(s.m3[0][0] == -8 && s.m3[0][1] == -1 && s.m3[1][0] == 0 && s.m3[1][1] == 7 && s.m4 == 1009);
  assert(s.m5[0] == Low && s.m5[1] == High && s.m6 == -__builtin_inff());

  memset(&s, 0, size);
  s.m0[0] = s.m0[2] = true, s.m1 = 42, s.m2[0] = -1.5, s.m2[1] = 0.1;
  s.m3[0][0] = -8, s.m3[0][1] = -1, s.m3[1][1] = 7, s.m4 = 1009;
  s.m5[0] = Low, s.m5[1] = High, s.m6 = -__builtin_inff();
  assert(memcmp(&s, golden, size) == 0);
}
