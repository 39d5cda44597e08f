// References and pointers to packed members, in the ways of C++ and its library.

// flags:
// flags: -g -fsanitize=undefined -fno-sanitize-recover=all

#include "../check.h"

#include <algorithm>
#include <array>
#include <functional>
#include <numeric>
#include <optional>
#include <span>
#include <sstream>
#include <tuple>

struct Vector {
  double e[3];
  double &at(int index) {
    return *reinterpret_cast<double *>(reinterpret_cast<char *>(this) + static_cast<long>(index * 8));
  }
  [[gnu::weak]] void negate();
};
void Vector::negate() { e[0] = -e[0], e[1] = -e[1], e[2] = -e[2]; }
[[gnu::weak]] double twice(const double &value) { return 2 * value; }

template <class Real> class Star {
  [[clang::pack_range(0, 7)]] int lead = 5;
  [[clang::mantissa(10)]] Real mass = 1, many[40]{};
  [[clang::mantissa(10)]] Vector where{};

public:
  Real &weight() { return mass; }
  const Real *neverCalled() const { return &mass; }
  Vector *position() { return &where; }
  Real &operator[](int index) { return many[index]; }
  std::span<Real> all() { return many; }
  Real *begin() { return many; }
  Real *end() { return many + 40; }
  std::pair<Real &, Vector &> both() { return {mass, where}; }
  std::optional<Real *> ifHeavy() { return mass > 1 ? std::optional(&mass) : std::nullopt; }
  Real &outOfLine();
  bool isIntact() const { return lead == 5; }
};
template <class Real> Real &Star<Real>::outOfLine() { return weight(); }
template class Star<double>;

static void split(double whole, double &half, double &quarter) { half = whole / 2, quarter = half / 2; }
static void add(Vector &to, const Vector &from) {
  for (int i = 0; i < 3; ++i)
    to.e[i] += from.e[0];
}

static void getters(Star<double> &star) {
  star.weight() = 0.1;
  CHECK_PACKED(star.outOfLine() == TENTH);
  split(8, star.weight(), star[3]);
  CHECK(star.weight() == 4 && star[3] == 2 && *star.ifHeavy().value_or(&star[0]) == 4);
  split(8, star.weight(), star.weight());
  CHECK(star.weight() == 2 && twice(star.weight()) == 4);

  Vector *where = star.position();
  *where = {1, 2, 3};
  add(*where, *where);
  where->negate();
  auto [mass, vector] = star.both();
  mass = vector.e[2];
  CHECK(star.weight() == -5 && twice(where->at(star.isIntact())) == -8);
}

static void algorithms(Star<double> &star) {
  std::ranges::generate(star, [next = 0]() mutable { return (next += 17) % 40; });
  std::sort(star.begin(), star.end());
  CHECK(std::ranges::is_sorted(star.all()) && star[39] == 39);
  std::rotate(star.begin(), star.begin() + 7, star.end());
  std::ranges::sort(star.all().subspan(0, 10), std::greater());
  std::copy_backward(star.begin(), star.begin() + 5, star.begin() + 7);
  CHECK(star[0] == 16 && star[2] == 16 && star[6] == 12 && *std::ranges::max_element(star) == 39);
  std::fill_n(&star[10], 30, 1);
  std::partial_sum(&star[10], star.end(), &star[10]);
  CHECK(std::accumulate(&star[37], star.end(), 0.0) == 87 && std::equal(&star[0], &star[2], &star[2]));
}

class Restorer {
  double &place, old;

public:
  explicit Restorer(double &place) : place(place), old(place) {}
  ~Restorer() { place = old; }
};

static void holders(Star<double> &star) {
  star.weight() = 3;
  try {
    const Restorer restorer(star.weight());
    throw static_cast<int>(star.weight() = 4);
  } catch (int thrown) {
    CHECK(thrown == 4 && star.weight() == 3);
  }
  const std::array references{std::ref(star[0]), std::ref(star[1]), std::ref(star.weight())};
  for (double &each : references)
    each = 0.1;
  CHECK_PACKED(star[1] == TENTH && star.weight() == TENTH);

  double &mass = star.weight();
  const std::function<void(double)> set = [&](double value) { mass = value, mass += star.weight(); };
  set(2);
  std::istringstream("7 8") >> star[0] >> *(&star[0] + 1);
  CHECK(mass == 4 && star[0] == 7 && star[1] == 8);

  // A `const T &` is no copy where the callee is in sight.
  double (*const change_and_read)(Star<double> &, const double &) =
      [](Star<double> &whole, const double &part) { return whole.weight() = 5, part; };
  CHECK(change_and_read(star, mass) == 5);
}

int main() {
  Star<double> star;
  getters(star), algorithms(star), holders(star);
  CHECK(star.isIntact());
}
