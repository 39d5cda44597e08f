// Exits with 0 if a compiler packs as the tested ones do. A version of LLVM that we have not tested must pass
// it.

struct Body {
  short id;
  [[clang::pack]] bool alive;
  [[clang::pack_range(-4, 3)]] int level[2];
  [[clang::mantissa(7)]] float rho;
  [[tightpack::binary16]] double v[2];
  [[tightpack::periodic(0.0, 1.0, 9)]] double x;
};

static const struct Body constant = {7, true, {-3, 2}, 1.5F, {-2.0, 0.1}, 1.25};
static const unsigned char expected[10] = {0x07, 0x00, 0x2b, 0xe0, 0x1f, 0x00, 0x60, 0x33, 0x17, 0x40};

enum { COUNT = 100 };

// NOLINTNEXTLINE(misc-no-recursion): a pointer into a recursive function takes another way through the pass
static void add(double *v, int count, double step) {
  if (count > 0) {
    *v += step;
    add(v + 1, count - 1, step);
  }
}

__attribute__((noinline)) static void advance(struct Body *all, int count, double dt) {
  for (int i = 0; i < count; i++) {
    all[i].x += all[i].v[0] * dt;
    all[i].level[i % 2] -= 1;
    all[i].alive = i % 3 == 0;
  }
}

int main(void) {
  static struct Body all[COUNT];
  const volatile double tenth = 0.1;
  const volatile int count = COUNT;
  for (int i = 0; i < count; i++)
    all[i] = (struct Body){7, true, {-3, 2}, 1.501F, {-2.0, tenth}, 1.25};
  bool is_right = sizeof(struct Body) == sizeof expected;
  for (unsigned i = 0; i < sizeof expected; i++)
    is_right &=
        ((const unsigned char *)&constant)[i] == expected[i] && ((unsigned char *)&all[1])[i] == expected[i];

  advance(all, count, 0.25);
  for (int i = 0; i < count; i++) {
    add(all[i].v, count / 50, 1.0);
    is_right &= all[i].id == 7 && all[i].alive == (i % 3 == 0) && all[i].rho == 1.5F && all[i].x == 0.75;
    is_right &= all[i].level[0] == -4 + i % 2 && all[i].level[1] == 2 - i % 2;
    is_right &= all[i].v[0] == -1.0 && all[i].v[1] == 1.099609375;
  }
  return !is_right;
}
