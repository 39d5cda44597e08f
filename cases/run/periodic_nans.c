// A computed NaN gives a periodic member the same value at every optimisation level, whatever its payload.

#include "../check.h"

struct Angles {
  [[tightpack::periodic(0, 1, 32)]] double wide[3];
  [[tightpack::periodic(0, 1, 16)]] float narrow;
};

static volatile double wide_nan = __builtin_nan("0x1234");
static volatile float narrow_nan = __builtin_nanf("0x1234");

[[gnu::noinline]] static void turn(struct Angles *angles, double wide, float narrow) {
  for (int d = 0; d < 3; ++d)
    angles->wide[d] += wide;
  angles->narrow += narrow;
}

int main(void) {
  struct Angles angles = {{0.25, 0.5, 0.75}, 0.5F};
  turn(&angles, wide_nan, narrow_nan);
  CHECK_PACKED(angles.wide[0] == 0 && angles.wide[1] == 0 && angles.wide[2] == 0);
  CHECK_PACKED(angles.narrow == 0);
}
