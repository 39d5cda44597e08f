// Every kind of member in C: sizes, reads, writes, promotions, and the value of an assignment.

#include "../check.h"

#include <limits.h>
#include <math.h>
#include <stdint.h>
#include <string.h>
#include <tightpack.h>

enum phase { SOLID = -7, LIQUID = 0, GAS = 1000 };
enum { BITS = 10 };

struct particle {
  double x[3];
  [[clang::mantissa(BITS)]] double v[3], rho;
  [[clang::truncate_mantissa(BITS + 0)]] float h;
  [[clang::mantissa(30)]] long double wide;
  [[clang::pack]] bool kicked, seen[2][3];
  [[clang::pack]] enum phase phase;
  [[clang::pack_range(-3, 60)]] int level;
  __attribute__((annotate("tightpack.pack_range", 0, 5))) unsigned char small;
  [[clang::pack_range(INT64_MIN, INT64_MAX)]] int64_t whole;
  [[clang::pack_range(7, 7)]] short fixed;
  char tag;
};

typedef struct {
  [[clang::pack]] bool a, b;
  [[clang::pack_range(0, 63)]] unsigned n;
} byte;

static byte make(unsigned n) { return (byte){true, false, n}; }

static double sum(int count, struct particle all[count]) {
  double total = 0;
  for (int i = 0; i < count; ++i)
    for (int d = 0; d < 3; ++d)
      total += all[i].v[d];
  return total;
}

int main(void) {
  CHECK_PACKED(sizeof(byte) == 1 && sizeof(struct particle) == 56);
  struct particle *all = calloc(4, sizeof *all), *p = all + 1;
  CHECK(p->rho == 0 && !p->kicked && p->phase == LIQUID && p->level == 0 && p->wide == 0);
  CHECK(sizeof p->v == 24 && _Generic(p->small, unsigned char: 1, default: 0) &&
        _Generic(+p->small, int: 1, default: 0));

  p->tag = 'x', p->fixed = 7, p->whole = INT64_MIN, p->phase = SOLID, p->level = -3, p->wide = 1.5L;
  double stored = p->rho = 0.1;
  CHECK_PACKED(stored == TENTH && (p->h = 0.1F) == TENTH);
  CHECK_PACKED((p->rho += 0x1p-20) == TENTH && ({ p->rho = 0.1; }) == TENTH);
  CHECK(p->level++ == -3 && ++p->level == -1 && (p->level *= -7) == 7 && (p->level <<= 2) == 28);
  for (int i = 0; i < 6; ++i)
    p->seen[i / 3][i % 3] = i % 2;
  CHECK(p->seen[1][0] && !p->seen[1][1] && 1 [*p->seen]);
  CHECK(p->tag == 'x' && p->fixed == 7 && p->whole == INT64_MIN && p->phase == SOLID && p->wide == 1.5L);

  p->v[0] = 1.5, p->v[1] = -0.0, p->v[2] = 4;
  all[2] = *p;
  memcpy(all + 3, p, sizeof *p);
  CHECK(sum(4, all) == 16.5 && signbit(all[3].v[1]));
  p->rho = NAN, p->h = -INFINITY;
  CHECK(isnan(p->rho) && isinf(p->h) && p->h < 0);

  CHECK(make(9).n == 9 && make(1).a);
  byte size = make(4);
  double row[size.n], (*rows)[size.n + 1] = nullptr;
  CHECK(sizeof row == 32 && sizeof *rows == 40 && sizeof(char[size.n]) == 4);
  switch (p->phase) {
  case SOLID:
    break;
  default:
    CHECK(0);
  }
  volatile byte shared = {};
  shared.n = 5, shared.b = true;
  CHECK(shared.n == 5 && shared.b && !shared.a);

  struct portable {
    TIGHTPACK_PACK bool a;
    TIGHTPACK_RANGE(0, 3) TIGHTPACK_GROUP(other) int b;
    TIGHTPACK_MANTISSA(1) TIGHTPACK_ROUNDING(truncate) float c;
  } portable = {true, 2, 1.5F};
  CHECK((sizeof portable == 3) == TIGHTPACK_IS_PACKING && portable.b == 2 && portable.c == 1.5F);
  free(all);
}
