// Columns in static tables and in expressions, of packed and of plain members.

#include <string.h>
#include <tightpack.h>

#include "../check.h"

struct inner {
  char tag;
  [[clang::mantissa(10)]] double x;
};

struct body {
  long id;
  struct inner inner, pair[2];
  float plain[3];
  [[clang::pack]] bool flags[3];
  [[clang::pack_range(-4, 3)]] int level;
  [[tightpack::binary16]] float mass, grid[2][3];
  [[tightpack::fixed(-4, 4, 20)]] double v[3];
};

static const struct tightpack_column table[] = {
    TIGHTPACK_COLUMN(struct body, id),       TIGHTPACK_COLUMN(struct body, inner.x),
    TIGHTPACK_COLUMN(struct body, plain),    TIGHTPACK_COLUMN(struct body, pair[1].x),
    TIGHTPACK_COLUMN(struct body, flags[0]), TIGHTPACK_COLUMN(struct body, flags[2]),
    TIGHTPACK_COLUMN(struct body, level),    TIGHTPACK_COLUMN(struct body, mass),
    TIGHTPACK_COLUMN(struct body, grid),     TIGHTPACK_COLUMN(struct body, v),
    TIGHTPACK_COLUMN(struct body, flags[1]), TIGHTPACK_COLUMN(struct body, pair[0].x),
    TIGHTPACK_COLUMN(struct body, inner.tag)};

enum { COUNT = 5 };

static void fill(struct body *bodies) {
  memset(bodies, 0, COUNT * sizeof *bodies);
  for (int i = 0; i < COUNT; i++) {
    struct body *b = &bodies[i];
    b->id = 100 + i, b->inner.tag = (char)('a' + i), b->inner.x = 0.5 + i, b->level = i - 3;
    b->pair[0].x = -i, b->pair[1].x = 8 * i, b->mass = 1.25F * (float)i;
    for (int k = 0; k < 3; k++) {
      b->plain[k] = (float)(i + k), b->flags[k] = (i >> k) & 1, b->v[k] = 0.25 * (i - k);
      b->grid[0][k] = (float)k, b->grid[1][k] = (float)(i * k);
    }
  }
}

int main(void) {
  struct body bodies[COUNT], copies[COUNT];
  fill(bodies);
  memset(copies, 0, sizeof copies);
  for (const struct tightpack_column *column = table; column != table + sizeof table / sizeof *table;
       column++) {
    unsigned char values[(COUNT * 24) + 1];
    tightpack_gather(column, bodies, COUNT, values + 1);
    tightpack_scatter(column, copies, COUNT, values + 1);
    CHECK(column->record_size == sizeof(struct body));
    printf("%s: %zu of %zu bytes:", column->member_name, column->element_count, column->element_size);
    for (size_t i = 0; i < COUNT * column->member_size; i++)
      printf(" %02x", values[1 + i]);
    printf("\n");
  }
  CHECK(memcmp((void *)bodies, (void *)copies, sizeof bodies) == 0);
  CHECK(table[8].element_count == 6 && table[8].element_size == sizeof(float));

  // One element of a packed array, a store that rounds, and no records at all.
  double doubles[COUNT] = {1.0 / 3};
  const struct tightpack_column y = TIGHTPACK_COLUMN(typeof(bodies[0]), v[1]);
  tightpack_scatter(&y, bodies, 1, doubles);
  tightpack_gather(&y, bodies, COUNT, doubles);
  tightpack_gather(&y, nullptr, 0, nullptr);
  CHECK(doubles[0] == bodies[0].v[1] && doubles[4] == 0.75 && bodies[0].v[2] == -0.5);
  CHECK_PACKED(doubles[0] != 1.0 / 3);

  // A plain member may have an index that only the running program knows.
  for (int k = 0; k < 3; k++) {
    float floats[COUNT];
    tightpack_gather(&(struct tightpack_column)TIGHTPACK_COLUMN(struct body, plain[k]), bodies, COUNT,
                     floats);
    CHECK(floats[4] == (float)(4 + k));
  }
}
