// Formats that cannot exist. An error stands at the attribute that is wrong.

double variable = 1;

struct Exponents {
  [[clang::mantissa(5)]]
  [[tightpack::exponent(3, 2)]] // error: its range of exponents is empty
  float a;
  [[tightpack::exponent(-127, 0)]] // error: its type has the exponents -126 to 127
  [[clang::mantissa(5)]] float b;
  [[clang::mantissa(5), tightpack::exponent(0, 1024)]] double c;      // error: the exponents -1022 to 1023
  [[clang::mantissa(5), tightpack::exponent(0, 1L << 32)]] double d;  // error: the exponents -1022 to 1023
  [[clang::mantissa(5), tightpack::exponent(0.5, 3)]] double e;       // error: integer constant
  [[clang::mantissa(5), tightpack::exponent(3)]] double f;            // error: exponent(MIN, MAX)
  [[tightpack::exponent(-5, 5)]] double g;                            // error: add pack, pack_range, mantissa
  [[tightpack::binary16, tightpack::exponent(-5, 5)]] double h;       // error: cannot pack member 'h'
  [[tightpack::binary16, tightpack::bfloat16]] double i;              // error: two different packing attributes
  [[tightpack::binary16]] int j;                                      // error: an integer has no mantissa
  [[tightpack::binary16(3)]] float k;                                 // error: arguments
  [[tightpack::fixed(0, 1, 8)]]
  [[tightpack::nonnegative]] // error: go beside mantissa(BITS)
  double l;
};

struct Grids {
  [[tightpack::fixed(1, 1, 8)]] double a;                   // error: its range is empty or infinite
  [[tightpack::periodic(0, __builtin_inf(), 8)]] double b;  // error: its range is empty or infinite
  [[tightpack::periodic(__builtin_nan(""), 1, 8)]] double c; // error: its range is empty or infinite
  [[tightpack::fixed(0, 1, 0)]] double d;                   // error: keep at least 1 bit
  [[tightpack::fixed(0, 1, 25)]] float e;                   // error: cannot tell that many steps apart
  [[tightpack::periodic(1e6, 1e6 + 1, 8)]] float f;         // error: cannot tell that many steps apart
  [[tightpack::periodic(0, 1, 64)]] double g;               // error: cannot tell that many steps apart
  [[tightpack::fixed(0, 1e39, 8)]] float h;                 // error: its bounds are too large
  [[tightpack::fixed(-1e308, 1e308, 8)]] double i;          // error: its bounds are too large
  [[tightpack::fixed(0, 5e-324, 8)]] double j;              // error: its steps too small
  [[tightpack::fixed(0, variable, 8)]] double k;            // error: constant
  [[tightpack::fixed(0, 1, 8.0)]] double l;                 // error: constant
  [[tightpack::fixed("0", 1, 8)]] double m;                 // error: constant
  [[tightpack::fixed(0, 1)]] double n;                      // error: fixed(MIN, MAX, BITS)
  [[tightpack::fixed(0, 1, 8)]] int o;                      // error: no mantissa and no fraction
};

struct Sentinels {
  [[clang::pack_range(0, 9)]]
  [[tightpack::also(9)]] // error: is in its range already
  int a;
  [[clang::pack_range(0, 9), tightpack::also(-1)]] unsigned b;                    // error: does not fit its type
  [[clang::pack_range(0, 9), tightpack::also(-1), tightpack::also(-2)]] int c;    // error: cannot pack member 'c'
  [[clang::mantissa(9), tightpack::also(-1)]] float d;                            // error: goes beside pack_range
};

template <int Top> struct Generic {
  [[tightpack::periodic(0.5, Top * 0.5, 8)]] float x; // error: its range is empty
};
Generic<2> fine;
Generic<1> wrong;
