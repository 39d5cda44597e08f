// Writes a record with every format to a file and to a raw dump, and beside them each member as the program
// reads it.

#include <math.h>
#include <stdbool.h>
#include <tightpack_hdf5.h>

#include "../../check.h"

enum phase { SOLID = -3, FLUID = 4, GAS = 9 };

// Each has a type, a name, its dimensions and its attributes.
#define FLOATS(X)                                                                                            \
  X(double, m23, [3], TIGHTPACK_MANTISSA(23))                                                                \
  X(double, m4, [1], TIGHTPACK_MANTISSA(4))                                                                  \
  X(double, m51, [1], TIGHTPACK_MANTISSA(51))                                                                \
  X(float, m9, [2][2], TIGHTPACK_MANTISSA(9))                                                                \
  X(double, single, [1], TIGHTPACK_BINARY32)                                                                 \
  X(double, half, [1], TIGHTPACK_BINARY16)                                                                   \
  X(float, small_half, [1], TIGHTPACK_BINARY16)                                                              \
  X(float, brain, [1], TIGHTPACK_BFLOAT16)                                                                   \
  X(double, rho, [1], TIGHTPACK_MANTISSA(10) TIGHTPACK_EXPONENT(-20, 9) TIGHTPACK_NONNEGATIVE)               \
  X(double, large, [1], TIGHTPACK_MANTISSA(5) TIGHTPACK_EXPONENT(20, 25))                                    \
  X(float, top, [1], TIGHTPACK_MANTISSA(5) TIGHTPACK_EXPONENT(-3, 127))                                      \
  X(double, bottom, [1], TIGHTPACK_MANTISSA(7) TIGHTPACK_EXPONENT(-1020, -1000))                             \
  X(double, v, [1], TIGHTPACK_FIXED(-4, 4, 20))                                                              \
  X(float, far, [1], TIGHTPACK_FIXED(1000, 5000, 8))                                                         \
  X(double, unit, [1], TIGHTPACK_PERIODIC(0, 1, 32))                                                         \
  X(double, box, [1], TIGHTPACK_PERIODIC(0, 100, 24))                                                        \
  X(double, shifted, [1], TIGHTPACK_PERIODIC(0.25, 8.25, 3))                                                 \
  X(float, angle, [1], TIGHTPACK_PERIODIC(-3.14159, 3.14159, 12))                                            \
  X(long double, wide, [1], TIGHTPACK_MANTISSA(30))                                                          \
  X(long double, wide_steps, [1], TIGHTPACK_FIXED(-4, 4, 20))                                                \
  X(double, plain_double, [1], )                                                                             \
  X(float, plain_float, [2], )

// In the place of dimensions, each has its value in record `i`.
#define INTEGERS(X)                                                                                          \
  X(bool, alive, i % 3 == 0, TIGHTPACK_PACK)                                                                 \
  X(enum phase, phase, i % 2 ? SOLID : GAS, TIGHTPACK_PACK)                                                  \
  X(int, level, i % 8 - 4, TIGHTPACK_RANGE(-4, 3))                                                           \
  X(int, octet, i % 256, TIGHTPACK_RANGE(0, 255))                                                            \
  X(short, year, 1990 + i % 11, TIGHTPACK_RANGE(1990, 2000))                                                 \
  X(int, parent, i % 1024 - 1, TIGHTPACK_RANGE(0, 1022) TIGHTPACK_ALSO(-1))                                  \
  X(long, sentinel, i % 5 ? i % 7 : -99, TIGHTPACK_RANGE(0, 6) TIGHTPACK_ALSO(-99))                          \
  X(uint64_t, last, i % 5 ? (uint64_t)i : UINT64_MAX,                                                        \
    TIGHTPACK_RANGE(0, 1 << 20) TIGHTPACK_ALSO(UINT64_MAX))                                                  \
  X(uint64_t, key, next() >> 3, TIGHTPACK_RANGE(0, UINT64_MAX >> 3))                                         \
  X(int, constant, 5, TIGHTPACK_RANGE(5, 5))                                                                 \
  X(bool, plain_bool, i % 2, )                                                                               \
  X(int64_t, plain_long, (int64_t)next(), )                                                                  \
  X(unsigned char, plain_byte, (unsigned char)i, )

struct all {
#define ARRAY(type, name, dimensions, attributes) attributes type name dimensions;
#define SCALAR(type, name, value, attributes) attributes type name;
  FLOATS(ARRAY)
  INTEGERS(SCALAR)
};

// More than one chunk, and a last one that is not full.
enum { COUNT = 40001 };
static struct all records[COUNT], copies[COUNT];

static uint64_t next(void) {
  static uint64_t state = 1;
  state = state * 6364136223846793005 + 1442695040888963407;
  return state ^ state >> 29;
}

// Special values, and then any bits, with exponents that reach the subnormals and the end of each format.
static double any(size_t i) {
  static const double special[] = {0, -0.0, INFINITY, -INFINITY, NAN, -NAN, 5e-324, 1e-45, 65504, 1.7e308};
  static const int centres[] = {0, 0, -20, 20, -135, 115, -1015, -1050};
  if (i < 6 * sizeof special / sizeof *special)
    return special[i / 6];
  const uint64_t bits = next();
  double value;
  memcpy(&value, &bits, sizeof value);
  return i % 9 == 0 ? value : ldexp((double)(int64_t)bits, centres[i % 8] - 76 + (int)(next() % 28));
}

static void save(const char *name, const void *bytes, size_t size) {
  FILE *file = fopen(name, "wb");
  CHECK(file && fwrite(bytes, size, COUNT, file) == COUNT && fclose(file) == 0);
}

int main(void) {
  static long double buffer[COUNT * 4];
#define FILL(type, name, dimensions, attributes)                                                             \
  {                                                                                                          \
    const struct tightpack_column column = TIGHTPACK_COLUMN(struct all, name);                               \
    for (size_t i = 0; i < COUNT * column.element_count; i++)                                                \
      memcpy((char *)buffer + i * sizeof(type), &(type){(type)any(i)}, sizeof(type));                        \
    tightpack_scatter(&column, records, COUNT, buffer);                                                      \
  }
  FLOATS(FILL)
#define ASSIGN(type, name, value, attributes) records[i].name = value;
  for (int i = 0; i < COUNT; i++) {
    INTEGERS(ASSIGN)
  }

#define SAVE(type, name, other, attributes)                                                                  \
  for (size_t i = 0; i < COUNT; i++)                                                                         \
    memcpy((char *)buffer + i * sizeof records->name, &records[i].name, sizeof records->name);               \
  save(#name "." #type ".column", buffer, sizeof records->name);
  FLOATS(SAVE)
  INTEGERS(SAVE)
  save("all.raw", records, sizeof *records);

  hid_t file = H5Fcreate("all.h5", H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
  CHECK(TIGHTPACK_H5_WRITE(file, "all", records, COUNT) == 0 && H5Fclose(file) == 0);
  file = H5Fopen("all.h5", H5F_ACC_RDONLY, H5P_DEFAULT);
  CHECK(tightpack_h5_count(file, "all") == COUNT && TIGHTPACK_H5_READ(file, "all", copies, COUNT) == 0);
  CHECK(memcmp((void *)records, (void *)copies, sizeof records) == 0);
  CHECK(H5Fget_obj_count(file, H5F_OBJ_ALL) == 1);
}
