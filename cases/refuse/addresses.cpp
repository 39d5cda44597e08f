// Uses that need a real address.

#include <array>
#include <cstddef>
#include <cstring>
#include <memory>

struct Point {
  double plain;
  [[clang::mantissa(10)]] double rho, v[3];
  const double &get() const { return rho; } // error: cannot return a reference to packed member 'rho'
  double &at(int d) { return v[d]; }        // error: cannot return a reference to packed member 'v'
};

void change(double &);
void read(const double *);
Point global;

static_assert(offsetof(Point, plain) == 0);
char sized[offsetof(Point, rho)];       // error: cannot take the offset of packed member 'rho'
double Point::*member = &Point::rho;    // error: cannot form a member pointer to packed member 'rho'
const double &lasting = global.rho;     // error: cannot keep a reference
constexpr unsigned size = sizeof(&global.rho) + sizeof(decltype(global.v + 0));

void uses(Point &p, bool which) {
  double *a = &p.rho;                   // error: cannot take the address of packed member 'rho'
  a = &p.v[1];                          // error: cannot take the address of packed member 'v'
  a = &(which ? p.plain : p.rho);       // error: cannot take the address
  a = std::addressof(p.rho);            // error: cannot take the address
  a = p.v;                              // error: packed member 'v' cannot decay to a pointer
  auto b = p.v;                         // error: cannot decay
  read(p.v + 1);                        // error: cannot decay
  std::memset(p.v, 0, sizeof p.v);      // error: cannot decay
  change(p.rho);                        // error: cannot bind a non-const reference to packed member 'rho'
  double &c = p.v[0];                   // error: cannot bind a non-const reference
  const double &d = p.rho;
  read(&d);                             // error: cannot take the address
  for (double &each : p.v)
    change(each);                       // error: cannot bind a non-const reference
  auto &[plain, rho, v] = p;
  a = &rho;                             // error: cannot take the address
  a = &plain;
  asm("" : "+m"(p.rho));                // error: cannot be an output or a memory operand
}

struct Bytes {
  char all[sizeof(Point)];
};
constexpr Bytes cast(Point p) { return __builtin_bit_cast(Bytes, p); } // error: cannot bit-cast
