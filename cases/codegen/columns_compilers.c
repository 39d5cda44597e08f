// Columns are constants in every version of C and C++, also under gcc, and the headers give no warning.

// RUN: strict="-Wall -Wextra -pedantic -Werror -Wno-comment -Wshadow -Wconversion -Wcast-qual -I%S/../../runtime-c"; \
// RUN:   old="-Wold-style-cast -Wzero-as-null-pointer-constant"; \
// RUN:   for build in 'gcc -std=c99' 'gcc -std=c2x -O2' "g++ -xc++ -std=c++11 $old" "g++ -xc++ -std=c++23 -O2" \
// RUN:     'tightpack cc -std=c99' 'tightpack cc -std=c23 -O2 -flto -g' "tightpack c++ -xc++ -std=c++11 $old" \
// RUN:     'tightpack c++ -xc++ -std=c++23 -save-temps -Wno-gnu-line-marker'; do \
// RUN:   $build $strict %s; ./a.out | grep -x '0.5 2.5 3 x 8'; done

// RUN: for build in 'cc -std=c99' 'cc -std=c23' 'c++ -xc++ -std=c++11' 'c++ -xc++ -std=c++23'; do \
// RUN:   tightpack $build -Wall -Wextra -pedantic -Werror -Wno-comment -I%S/../../runtime-c -DFILES -c %s \
// RUN:     $(pkg-config --cflags hdf5-serial | sed 's/-I/-isystem/g'); done

// The errors for an address in a table and for an offset name the remedy.
// RUN: not tightpack cc -DTABLE -c %s 2>&1 | grep "'mass' of 'body'.*TIGHTPACK_COLUMN"
// RUN: not tightpack cc -DOFFSET -c %s 2>&1 | grep 'TIGHTPACK_H5_WRITE.*TIGHTPACK_COLUMN'

// A program may have macros for the words that the header uses.
#define count 2
#define size 1
#define records 0
#include <tightpack.h>
#undef count
#undef size
#undef records

#include <stddef.h>
#include <stdio.h>
#ifdef FILES
#include <tightpack_hdf5.h>
#endif

struct body {
  long id;
  TIGHTPACK_MANTISSA(10) float mass;
  TIGHTPACK_MANTISSA(10) double v[3];
};

static const struct tightpack_column table[] = {TIGHTPACK_COLUMN(struct body, mass),
                                                TIGHTPACK_COLUMN(struct body, v)};
static struct body bodies[2];

int main(void) {
  const double v[6] = {0, 0, 0, 1.5, 2.5, 3.5};
  float masses[2];
  bodies[1].mass = 0.5;
  tightpack_gather(&table[0], bodies, 2, masses);
  tightpack_scatter(&table[1], bodies, 2, v);
  printf("%g %g %zu x %zu\n", masses[1] + 0.0, bodies[1].v[1], table[1].element_count, table[1].element_size);
#if defined(FILES)
  return TIGHTPACK_H5_WRITE(0, "a", bodies, 2) + TIGHTPACK_H5_READ_RANGE(0, "a", 1, bodies, 1, mass, v);
#elif defined(TABLE)
  struct {
    char *base;
  } addresses[] = {{(char *)&bodies[0].mass}};
  void write_table(void *);
  write_table(addresses);
#elif defined(OFFSET)
  return offsetof(struct body, mass);
#endif
}
