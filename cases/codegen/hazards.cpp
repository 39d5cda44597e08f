// The warnings and remarks of hazards.c reach into templates, once a line, and know the standard library.
// RUN: tightpack c++ -std=c++23 -Wall -Wextra -Werror -fsyntax-only -Xclang -verify %s

#include <array>
#include <bit>
#include <cstring>
#include <istream>
#include <vector>

template <int Bits> struct Star {
  [[clang::mantissa(Bits)]] double mass, age; // expected-note {{packed here}}
};

template <class T> constexpr std::size_t bytes = sizeof(T);

template <class T> struct Traits {
  static constexpr std::size_t size() { return sizeof(T); }
  static constexpr std::size_t words =
      sizeof(T) / sizeof(double); // expected-warning {{'Star<30>' has 11 bytes}}
  double first[bytes<T> / 8];     // expected-warning {{drops a remainder}}
  static std::size_t count() { return size() / sizeof(float); } // expected-warning {{drops a remainder}}
};

template struct Traits<Star<30>>;
template struct Traits<Star<31>>;
template struct Traits<Star<52>>;

template <class T> union Components {
  T star;
  std::array<double, 2> values; // expected-warning {{'values' lies over 'star'}}
};

double first(Components<Star<30>> &packed, Components<Star<52>> &whole) {
  return whole.values[0] + packed.values[0]; // expected-note {{used here}}
}

template <class T> void load(std::istream &in, std::vector<T> &all) {
  in.read(reinterpret_cast<char *>(all.data()), all.size() * sizeof(T)); // expected-remark {{'read' fills}}
}

struct Twin {
  long id;
  double mass;
};

struct Body {
  [[clang::mantissa(52)]] double mass;
  long id;
};

struct Reader {
  void read(int, Body *, long);
};

void transfers(std::istream &in, std::vector<Body> &bodies, std::vector<Twin> &twins,
               std::array<Body, 2> &two) {
  load(in, bodies);
  load(in, twins);
  std::memcpy(bodies.data(), twins.data(), sizeof(Body)); // expected-remark {{are copied over}}
  bodies[0] = std::bit_cast<Body>(twins[0]); // expected-remark {{bytes of 'Twin' are copied over 'Body'}}
  bodies[0] = reinterpret_cast<Body &>(twins[0]); // expected-remark {{are copied over}}

  std::memcpy(&two, bodies.data(), sizeof two);
  bodies[0] = std::bit_cast<Body>(std::bit_cast<std::array<char, sizeof(Body)>>(bodies[1]));
  Reader().read(0, bodies.data(), 16);
}
