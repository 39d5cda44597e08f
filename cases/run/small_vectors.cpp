// The habits of vector libraries: static polymorphism, operators with side effects, operators in other files.

#include "../check.h"

#include <functional>
#include <sstream>
#include <vector>

template <class Derived> struct Expression {
  double sum() const {
    const auto &self = static_cast<const Derived &>(*this);
    return self.all[0] + self.all[1] + self.all[2];
  }
};
struct Dense : Expression<Dense> {
  double all[3];
  double set(double value) { return all[0] = value; }
  [[gnu::weak]] Dense &operator<<(Dense &other);
};
Dense &Dense::operator<<(Dense &other) {
  all[0] += 1, other.all[1] += all[0];
  return other;
}

static std::vector<int> copies;
struct Summing {
  Summing(double value) : value(value) {}
  Summing(const Summing &other) : value(other.value) { copies.push_back(1); }
  void operator=(const Summing &other) { value += other.value; }
  double value;
};
struct Later {
  Later() = default;
  Later(const Later & /*unused*/) { copies.push_back(2); }
  Later &operator=(const Later &) = default;
};

template <int N, class Number> struct Row {
  Number all[N];
};

struct Body {
  [[clang::pack_range(0, 9)]] Row<2, int> cell{{1, 2}};
  [[clang::mantissa(10)]] Dense many[40]{};
  [[clang::mantissa(10)]] Summing total{1};
  Later later;
  [[clang::mantissa(10)]] double mass = 3, both[2] = {4, 5};
};

struct Guarded {
  constexpr Guarded(double value) : value(value) {}
  constexpr Guarded(const Guarded &) = default;
  constexpr Guarded &operator=(const Guarded &other) {
    if (this != &other)
      value = other.value;
    return *this;
  }
  double value;
};
struct Pair {
  [[clang::mantissa(10)]] Guarded first = 1, second = 2, chain[2] = {Guarded(3), chain[0]};
};
constexpr Pair assigned() {
  Pair pair;
  pair.first = pair.second;
  return pair;
}
static Pair constant = assigned();

static double twice(const double &value) { return 2 * value; }
static double (*volatile unknown)(const double &) = twice;

int main() {
  Body a;
  a.many[39] = {{}, {1, 2, 3}};
  CHECK(a.many[39].sum() == 6);
  CHECK_PACKED(a.many[0].set(0.1) == TENTH);
  a.many[39] << a.many[39];
  (a.many[1] << a.many[2]).all[2] = 7;
  CHECK(a.many[39].sum() == 9 && a.many[1].sum() == 1 && a.many[2].sum() == 8);

  Body b = a;
  CHECK(copies == std::vector{1, 2} && b.cell.all[1] == 2 && b.both[1] == 5);
  a.total.value = 10, a.mass = 6, a.both[0] = 8;
  b = a;
  CHECK(b.total.value == 11 && b.mass == 6 && b.both[0] == 8 && b.many[2].sum() == 8);

  CHECK(constant.first.value == 2 && Pair().chain[1].value == 3);
  CHECK(std::invoke(unknown, a.mass) == 12);
  std::istringstream text("2.5 7");
  text >> a.mass >> a.cell.all[0];
  CHECK(a.mass == 2.5 && a.cell.all[0] == 7);
}
