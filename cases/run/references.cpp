// What binds a reference to a packed member, or treats it as an lvalue.

#include "../check.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <sstream>
#include <tuple>
#include <utility>
#include <vector>

struct Point {
  [[clang::mantissa(10)]] double a, b, v[3];
  [[clang::pack_range(0, 63)]] int n;
};

static Point global{1, 2, {3, 4, 5}, 6};
constexpr Point constant{1, 2, {3, 4, 5}, 6};

static double twice(const double &value) { return 2 * value; }
static double (*volatile unknown)(const double &) = twice;
static int depth(const int &n) { return n == 0 ? 0 : 1 + depth(n - 1); }
static double change_then_read(const double &value) {
  global.a = 8;
  return value;
}
static double replace_then_read(const double &value, Point &whole) {
  whole = constant;
  return value;
}
static double neighbour(const double &first) { return (&first)[1]; }
static double (*volatile unknown_neighbour)(const double &) = neighbour;
template <class T> static auto forwarded(T &&value) { return twice(std::forward<T>(value)); }
static Point make() { return constant; }
static double by_default(const double &value = global.b) { return unknown(value); }

int main() {
  Point p = global, q = make();
  std::vector<double> all;
  all.push_back(p.a), all.emplace_back(p.v[1]), all.push_back(make().b), all.push_back(std::move(q.a));
  CHECK(all == std::vector<double>{1, 4, 2, 1});
  CHECK(std::min(p.a, p.b) == 1 && std::max(p.v[2], 9.0) == 9 && std::clamp(p.n, 0, 5) == 5 &&
        std::minmax(p.b, p.a).first == 1);
  CHECK(unknown(p.b) == 4 && unknown(std::max(p.a, p.v[0])) == 6 && depth(p.n) == 6 && forwarded(p.b) == 4 &&
        by_default() == 4);
  CHECK(change_then_read(global.a) == 8 && replace_then_read(global.a, global) == 1);
  CHECK(neighbour(p.v[0]) == 4 && unknown_neighbour(p.v[1]) == 5);
  std::map<int, int> counts;
  ++counts[p.n];
  std::ostringstream text;
  text << p.a << ' ' << p.n << ' ' << p.v[0];
  CHECK(text.str() == "1 6 3" && counts.at(6) == 1 && std::make_tuple(p.a, p.n) == std::tuple(1.0, 6));

  const double &alias = p.a, &kept = make().v[2], &fixed = constant.b;
  p.a = 3;
  CHECK(alias == 3 && unknown(alias) == 6 && kept == 5 && fixed == 2);
  std::swap(p.a, q.v[2]), std::swap(p.v, q.v), std::ranges::swap(p.n, counts[6]);
  CHECK(p.a == 5 && p.v[2] == 3 && q.v[2] == 5 && p.n == 1 && std::exchange(p.b, 7) == 2);
  std::tie(p.a, p.n) = std::pair(1.5, 9);
  CHECK(p.a == 1.5 && p.n == 9 && std::size(p.v) == 3);

  double plain = 0, total = 0;
  (p.n > 5 ? p.a : p.b) = 0.1;
  (p.n > 10 ? p.a : plain) += 2;
  ((p.b = 0.1) += 1) -= 1;
  ++ ++p.n;
  CHECK_PACKED(p.a == TENTH && (p.v[0] = 0.1) == TENTH && p.b == 0.099609375);
  CHECK(plain == 2 && p.n == 11 && (plain = 0, p.n) == 11);

  for (double &each : global.v)
    each += 0.5;
  for (const auto &each : global.v)
    total += unknown(each);
  for (double each : constant.v)
    total += each;
  CHECK(total == 39);
  auto &[a, b, v, n] = q;
  auto [x, y, z] = q.v;
  const auto [a2, b2, v2, n2] = make();
  a = 4, v[0] = 7, ++n;
  CHECK(q.a == 4 && q.v[0] == 7 && q.n == 7 && x == 3 && z == 5 && v2[1] == 4 && n2 == 6);
  CHECK([&] { return ++q.n; }() == 8 && [=]() mutable { return ++q.n; }() == 9 &&
        [m = q.n] { return m; }() == 8);
  CHECK([&] { return n; }() == 8 && [](auto &any) { return any.n; }(q) == 8 &&
        [](auto any) { return any; }(q.n) == 8);
}
