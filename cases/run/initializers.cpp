// Every form of initialisation in C++, in its order of evaluation.

#include "../check.h"

#include <bit>
#include <memory>
#include <new>
#include <string>
#include <vector>

static int order;
static int next() { return ++order; }

struct Aggregate {
  int id;
  [[clang::mantissa(10)]] double rho = 0.1;
  double seen = rho;
  [[clang::pack_range(0, 63)]] int level = id + 1, all[3] = {level, all[0] + 1};
  std::string name = std::to_string(level);
};

struct Small {
  [[clang::pack_range(0, 63)]] int n;
  int plain;
  [[clang::mantissa(10)]] double x;
};

struct ReadsConstant {
  [[clang::pack_range(0, 63)]] int n;
  int plain = n++ + 1;
};
struct Plain : Small {};
static Small at_compile_time{__builtin_is_constant_evaluated(), 0, 0};

struct Derived : Small {
  [[clang::pack]] bool flag;
};

class Built {
public:
  constexpr Built(int n, double x) : n(n), twice(2 * this->n), x{x, x} {}
  Built() : Built(next(), 1) { flag = false; }
  constexpr int count() const { return n + twice; }
  constexpr double second() const { return x[1]; }
  [[clang::pack]] bool flag = true;

private:
  [[clang::pack_range(0, 63)]] const int n;
  int twice;
  [[clang::mantissa(10)]] double x[2];
};

struct Inherited : Built {
  using Built::Built;
  [[clang::pack_range(0, 7)]] int extra = 5;
};

struct Anonymous {
  Anonymous(int n) : b(n) {}
  struct {
    [[clang::pack_range(0, 15)]] int a = 3, b;
  };
};

constexpr Small make(int n) {
  Small result{};
  result.n = n;
  result.x += 0.5;
  return result;
}
consteval Small immediate() { return {1, 2, 0.1}; }

extern Built late;
static const int read_early = late.count();
constinit Built late(2, 0.1);
constexpr Small constant{7, 8, 0.1};
constexpr double read_back = constant.x;
static_assert(make(5).n == 5 && constant.n == 7);
static const Small &extended = make(6);
static Small table[1000] = {make(1), {2}};
static Aggregate dynamic{4};
template <int N> constexpr Small variable{N, N, N};
template <Small S> int from_template() { return S.n + S.plain; }
struct Holder {
  static constexpr Derived inside{{1, 2, 3}, true};
  static inline Small changing{9, 0, 0};
};

static int defaulted(Small given = Small(order, 1)) { return given.n; }

int main() {
  Aggregate a{next()};
  CHECK(a.level == 2 && a.all[0] == 2 && a.all[1] == 3 && a.all[2] == 0 && a.name == "2");
  CHECK_PACKED(a.seen == TENTH);
  Small ordered{next(), next(), double(next())}, designated{.n = next(), .x = 2};
  CHECK(ordered.n == 2 && ordered.plain == 3 && ordered.x == 4 && designated.n == 5 && designated.x == 2);
  Small parenthesized(next(), 1), value{}, copy = ordered;
  Derived derived(Small(next(), 1, 2), true);
  CHECK(parenthesized.n == 6 && parenthesized.x == 0 && value.n == 0 && copy.x == 4 && derived.n == 7 &&
        derived.flag);
  CHECK(defaulted() == 7 && std::make_unique<Small>(3, 4, 5.0)->x == 5);

  ReadsConstant reads{3}, reads_itself{3, reads_itself.n};
  const Plain plain{{5, 6, 7}};
  CHECK(reads.plain == 4 && reads.n == 4 && reads_itself.plain == 3 && plain.n == 5 &&
        at_compile_time.n == 1);
  using InType = decltype([] { return Small{order, 0, 0}.n; });
  CHECK(InType()() == order);
  [[assume(reads.n > 0)]];

  Built built, listed{3, 2.5};
  Inherited inherited(1, 1);
  CHECK(built.count() == 24 && !built.flag && listed.flag && listed.second() == 2.5 && inherited.extra == 5);
  CHECK(Anonymous(9).a == 3 && Anonymous(9).b == 9);

  auto *row = new Aggregate[order]{{1}, {2, 0.5}};
  CHECK(row[0].level == 2 && row[1].rho == 0.5 && row[7].level == 1);
  delete[] row;
  std::vector<Small> many(3);
  many.emplace_back(1, 2, 3.0);
  many.insert(many.begin(), {{4, 5, 6}, {order, 0, 0}});
  CHECK(many[0].x == 6 && many[1].n == 8 && many[2].n == 0 && many[5].x == 3);
  alignas(Small) unsigned char buffer[sizeof(Small)];
  CHECK((new (buffer) Small{order})->n == 8 && (new (buffer) Small())->n == 0);

  CHECK(read_early == 6 && extended.n == 6 && table[0].x == 0.5 && table[1].n == 2 && table[999].n == 0);
  CHECK_PACKED(late.second() == TENTH && constant.x == TENTH && read_back == TENTH && immediate().x == TENTH);
  CHECK(dynamic.name == "5" && variable<3>.n == 3 && from_template<Small{1, 2, 3}>() == 3);
  CHECK(Holder::inside.flag && Holder::inside.x == 3 && Holder::changing.n++ == 9 && make(order).n == 8);
  constexpr Small local = make(12);
  static Small once{next(), 0, 0};
  int sized[local.n];
  CHECK([] { return local.n; }() == 12 && once.n == 9 && sizeof sized == 48);
  __builtin_prefetch(&once, make(1).n, make(2).n);
  asm("" ::"i"(make(3).n));
#pragma unroll(make(2).n)
  for (int i = 0; i < order; ++i)
    once.plain += i;
  switch (once.n) {
  case make(9).n:
    break;
  default:
    CHECK(0);
  }
  struct Bytes {
    unsigned char all[sizeof(Small)];
  };
  const Small round_trip = std::bit_cast<Small>(std::bit_cast<Bytes>(constant));
  CHECK(round_trip.n == 7);
}
