// Every form of initialisation in C.

// flags: -Wno-initializer-overrides -Wno-braced-scalar-init

#include "../check.h"

#include <stdarg.h>

struct cell {
  int id;
  [[clang::mantissa(10)]] double v[3], rho;
  int : 3;
  int bits : 4;
  [[clang::pack]] bool alive;
  [[clang::pack_range(0, 63)]] int level;
  const char *name;
};

struct mesh {
  struct cell cells[2];
  struct {
    [[clang::pack]] bool inner;
  };
  union {
    struct cell boxed;
    long raw;
  };
};

static struct cell zero;
struct cell tentative;
static struct cell full = {1, {1, 2, 0.1}, 4, 5, true, 63, "full"};
static const struct cell named = {.level = 9, .v[1] = 2.5};
constexpr struct cell fixed = {.rho = 0.1, .level = 3};
static int derived = fixed.level;
static struct cell copied = {.level = fixed.level + 1};
static struct mesh nested = {.cells[1].level = 7, .inner = true, .boxed = {.rho = 2}};
static struct cell *literal = &(struct cell){.level = 11};
static struct cell range[4] = {[0 ... 2] = {.level = 5}};
static thread_local struct cell local = {.alive = true};

static int order;
static int next(void) { return ++order; }

static int level_of(int count, ...) {
  va_list list;
  va_start(list, count);
  int level = va_arg(list, struct cell).level;
  va_end(list);
  return level;
}

int main(void) {
  CHECK(zero.level == 0 && tentative.rho == 0 && local.alive);
  CHECK(full.id == 1 && full.v[1] == 2 && full.rho == 4 && full.bits == 5 && full.alive && full.level == 63);
  CHECK_PACKED(full.v[2] == TENTH && fixed.rho == TENTH);
  CHECK(named.level == 9 && named.v[1] == 2.5 && named.v[2] == 0 && derived == 3 && copied.level == 4);
  CHECK(nested.cells[1].level == 7 && nested.inner && nested.boxed.rho == 2 && literal->level == 11);
  CHECK(range[2].level == 5 && range[3].level == 0);

  struct cell run = {next(), {next(), next()}, next(), next(), next(), next(), "run"};
  CHECK(run.id == 1 && run.v[0] == 2 && run.v[1] == 3 && run.v[2] == 0 && run.rho == 4 && run.bits == 5);
  CHECK(run.alive && run.level == 7 && run.name[0] == 'r');
  struct cell constant = {.id = next(), .level = 2};
  CHECK(constant.id == 8 && constant.level == 2 && !constant.alive);
  struct cell scalar = {.rho = {order}, .level = {}};
  CHECK(scalar.rho == 8 && scalar.level == 0);

  run = (struct cell){.rho = run.level, .level = (int)run.rho};
  CHECK(run.rho == 7 && run.level == 4 && !run.alive);
  struct mesh update = {.cells[0] = full, .cells[0].level = order, .cells[0].v[1] = 9, .inner = order};
  CHECK(update.cells[0].level == 8 && update.cells[0].v[0] == 1 && update.cells[0].v[1] == 9);
  CHECK(update.cells[0].alive && update.cells[0].rho == 4 && update.inner && update.cells[1].level == 0);
  struct mesh plain_update = {.cells[0] = full, .cells[0].id = 5};
  CHECK(plain_update.cells[0].id == 5 && plain_update.cells[0].level == 63);
  struct cell many[100] = {[3] = {.level = order}, [5 ... 7] = {.rho = 1.5}};
  CHECK(many[3].level == 8 && many[6].rho == 1.5 && many[99].level == 0);
  CHECK(level_of(1, full) == 63 && (order ? full : zero).level == 63);
  for (int i = 0; i < 2; ++i) {
    struct cell fresh = {.level = i};
    CHECK(!fresh.alive);
    fresh.alive = true;
  }
}
