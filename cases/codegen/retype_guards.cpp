// The checks at run time follow pointers and distances through the standard library, and through calls that
// may throw.

// RUN: for kind in THROW ARRAY VECTOR; do \
// RUN:   %S/retype_inputs/stops.sh clang++ %s "tightpack: .* of 'Row'" \
// RUN:     -D_GLIBCXX_NO_ASSERTIONS -D$kind || exit 1; done

#include <array>
#include <vector>

#include "retype_inputs/marks.h"

struct Row {
  MANTISSA(10) double weight = 1;
  RANGE(0, 1000) long count = 2;
  std::array<double, 2> numbers = {3, 4};
};

struct Farewell {
  ~Farewell() { puts("done"); }
};

APART double *numbers_of(Row &row, int argc) { return argc < 9 ? row.numbers.data() : throw argc; }

APART long distance(Row *from, Row *to, int argc) { return argc < 9 ? to - from : throw argc; }

int main(int argc, char **) {
  const Farewell farewell;
  std::vector<Row> rows(4);
  Row *current = &rows[1];
#if defined(THROW)
  double plain[3];
  (argc > 5 ? plain : numbers_of(rows[0], argc))[argc] = .1;
#elif defined(ARRAY)
  rows[0].numbers[argc] = .1;
#elif defined(VECTOR)
  for (int i = 0; i < 1000; i++) {
    Row *old = rows.data();
    const long index = distance(old, current, argc);
    rows.push_back(*current);
    current = argc > 1 ? current + distance(old, rows.data(), argc) : rows.data() + index;
  }
#endif
  printf("%g %ld %g\n", current->weight, current->count, rows[0].numbers[1]);
}
