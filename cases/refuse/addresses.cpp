// Uses that need a real address, and that the front end refuses.

#include <cstddef>

struct Point {
  double plain;
  [[clang::mantissa(10)]] double rho, v[3];
};

Point global;

static_assert(offsetof(Point, plain) == 0);
char sized[offsetof(Point, rho)];       // error: cannot take the offset of packed member 'rho'
double Point::*member = &Point::rho;    // error: cannot keep a member pointer to packed member 'rho'
const double &lasting = global.rho;     // error: cannot keep a reference
constexpr unsigned size = sizeof(&global.rho) + sizeof(decltype(global.v + 0));

void uses(Point &p) {
  asm("" : "+m"(p.rho)); // error: cannot be an output or a memory operand
}

struct Bytes {
  char all[sizeof(Point)];
};
constexpr Bytes cast(Point p) { return __builtin_bit_cast(Bytes, p); } // error: cannot bit-cast
