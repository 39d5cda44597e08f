// A constant member pointer to a packed member works like the member's name.

// flags:
// flags: -g -fsanitize=undefined -fno-sanitize-recover=all

#include "../check.h"

#include <algorithm>
#include <array>
#include <functional>
#include <tuple>
#include <vector>

struct Tagged {
  long tag = 7;
};

struct Point {
  double plain = 0;
  [[clang::pack_range(0, 99)]] int key = 0;
  [[clang::mantissa(10)]] double x = 1, y = 2;

  static constexpr double Point::*AXES[] = {&Point::x, &Point::y, &Point::plain};
  double &operator[](int axis) { return this->*AXES[axis]; }
};

struct Derived : Tagged, Point {};

constexpr auto KEY = &Point::key;
constexpr std::tuple FIELDS{&Point::key, &Point::y};

template <auto Member> static auto &get(Point &point) { return point.*Member; }

static double sum(const std::vector<Point> &all, double Point::*member, size_t from = 0) {
  return from == all.size() ? 0 : all[from].*member + sum(all, member, from + 1);
}

static void algorithms() {
  std::vector<Point> all(40);
  for (int i = 0; i < 40; ++i)
    all[i].key = i * 17 % 40, all[i].x = i;
  std::ranges::sort(all, {}, &Point::key);
  CHECK(all[17].x == 1 && std::ranges::is_sorted(all, {}, KEY));
  CHECK(std::ranges::max_element(all, {}, &Point::x)->key == 23 &&
        std::ranges::count(all, 2, &Point::y) == 40);
  CHECK(sum(all, &Point::x) == 780 && sum(all, &Point::plain) == 0 && std::mem_fn(&Point::y)(all[3]) == 2);
}

static void captured_constants() {
  static Point lasting;
  double &x = lasting.x;
  static constexpr double Point::*Y = &Point::y;
  [] { x = lasting.*Y; }();
  CHECK(lasting.x == 2);

  static struct {
    [[clang::mantissa(10)]] std::array<double, 2> both;
  } pair;
  auto &[first, second] = pair.both;
  second = first + 7;
  CHECK(pair.both[1] == 7);
}

int main(int count, char ** /*unused*/) {
  algorithms(), captured_constants();
  Derived point;
  get<&Point::x>(point) = 0.1, point.*KEY = 5;
  CHECK_PACKED(point.x == TENTH);
  point[count] = 3, point[count + 1] = 4;
  for (const auto axis : Point::AXES)
    point.*axis *= 2;
  CHECK(point.y == 6 && point.plain == 8);
  CHECK(std::apply([&](auto... field) { return (... + (point.*field)); }, FIELDS) == 11);

  double Derived::*const chosen = count == 1 ? &Point::y : nullptr;
  point.*chosen = 9;
  CHECK(point.y == 9 && point.tag == 7 && chosen == &Point::y && chosen != &Point::x && chosen != nullptr);
}
