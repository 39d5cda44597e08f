// Columns in the constants and the templates of C++, and of members of base classes and of small vectors.

#include <array>
#include <initializer_list>
#include <tightpack.h>

#include "../check.h"

namespace {

struct Vec {
  double x, y;
};

struct Named {
  virtual ~Named() = default;
  long id = 7;
};

struct Heavy {
  [[clang::mantissa(10)]] double mass = 2;
};

struct Body : Named, Heavy {
  [[tightpack::binary16]] Vec v{3, 4};
  [[clang::pack_range(0, 1)]] int flags[2] = {0, 1};
  [[clang::mantissa(7)]] std::array<float, 2> pair{5, 6};
};

struct Star {
  char name = 's';
  [[clang::mantissa(20)]] double mass = 9;
};

template <class Value, class Record> Value last(const tightpack_column &column) {
  const Record records[3];
  Value values[3];
  CHECK(column.member_size == sizeof(Value));
  tightpack_gather(&column, records, 3, values);
  return values[2];
}

template <class Record> constexpr tightpack_column massOf = TIGHTPACK_COLUMN(Record, mass);
template <int Index> constexpr tightpack_column flag() { return TIGHTPACK_COLUMN(Body, flags[Index]); }
template <class> constexpr tightpack_column independent() { return TIGHTPACK_COLUMN(Body, v.x); }
consteval tightpack_column immediate() { return TIGHTPACK_COLUMN(Body, v.y); }

constexpr std::array<tightpack_column, 2> table{flag<0>(), flag<1>()};
constexpr tightpack_column copied = table[1];
constinit tightpack_column changing = TIGHTPACK_COLUMN(Body, id);
const std::initializer_list<tightpack_column> list = {TIGHTPACK_COLUMN(Body, pair)};
const tightpack_column &extended = TIGHTPACK_COLUMN(Star, mass);
static_assert(copied.member_size == sizeof(int) && copied.record_size == sizeof(Body));

struct Holder {
  tightpack_column column = TIGHTPACK_COLUMN(Body, v);
  static constexpr tightpack_column shared = immediate();
};

} // namespace

int main() {
  constexpr tightpack_column local = copied;
  CHECK((last<double, Body>(massOf<Body>) == 2 && last<double, Star>(massOf<Star>) == 9));
  CHECK((last<int, Body>(table[0]) == 0 && last<int, Body>(copied) == 1 && last<int, Body>(local) == 1));
  CHECK((last<double, Body>(independent<int>()) == 3 && last<double, Body>(independent<char>()) == 3));
  CHECK((last<double, Body>(immediate()) == 4 && last<double, Body>(Holder::shared) == 4));
  CHECK((last<long, Body>(changing) == 7 && last<double, Star>(extended) == 9));
  CHECK((last<std::array<float, 2>, Body>(*list.begin())[1] == 6));

  Body bodies[2];
  const Vec vectors[2] = {{0.5, 1.5}, {2.5, 3.5}};
  const Holder holder;
  tightpack_scatter(&holder.column, bodies, 2, vectors);
  printf("%g %g %g %ld\n", bodies[0].v.y, bodies[1].v.x, bodies[1].mass, bodies[1].id);
}
