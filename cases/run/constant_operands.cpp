// Packed members of constants stand where code generation needs a constant.

#include "../check.h"

struct Options {
  [[clang::pack_range(0, 63)]] int n;
  [[clang::mantissa(7)]] double step;
  [[nodiscard]] constexpr int count() const { return n; }
};

constexpr Options options{2, 0.1};
[[clang::annotate("settings", options)]] static const int annotated = 1;

template <class> struct Defaults {
  static constexpr Options all{3, 0.1};
};
template <int N> constexpr Options numbered{N, 0.1};

constexpr double fromClass = Defaults<int>::all.step, fromVariable = numbered<4>.step;

constexpr int thousandths(double x) { return static_cast<int>(Options{0, x}.step * 1000); }

int main() {
  int sum = 0;
  CHECK(!__builtin_add_overflow(0, thousandths(0.1), &sum) && sum == thousandths(0.1));

  const int *direct = new int[options.n]{1, 2}, *called = new int[options.count()]{3, 4};
  CHECK(direct[1] == 2 && called[1] == 4);
  delete[] direct;
  delete[] called;
  const char *text = new char[options.n]{"a"};
  const int *listed = new int[options.n](5, 6), *zeroed = new int[options.n]();
  CHECK(text[0] == 'a' && listed[1] == 6 && zeroed[1] == 0);
  delete[] text;
  delete[] listed;
  delete[] zeroed;

  const char buffer[10] = {};
  CHECK(__builtin_object_size(buffer, options.n) == sizeof buffer);
  CHECK(!__builtin_isfpclass(1.0, options.count()) && !__builtin_isfpclass(1.0, options.n));
  CHECK(__atomic_always_lock_free(options.n, nullptr));

  const Options atRunTime{annotated, *static_cast<const volatile double *>(&fromClass)};
  CHECK(fromClass == atRunTime.step && fromVariable == atRunTime.step);
  printf("done\n");
}
