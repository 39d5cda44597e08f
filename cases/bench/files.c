// Measures columns and files: files MODE COUNT
//
//   size     the bytes of a file, over those of the members
//   memory   the kB that writing and reading add to the peak of resident memory
//   speed    the CPU time of writing and reading, over that for the same columns as plain arrays
//   gather   runs `by_column` and `by_hand` once each, for callgrind to count their instructions

#include <sys/resource.h>
#include <tightpack_hdf5.h>
#include <time.h>

struct body {
  uint64_t id;
  TIGHTPACK_PERIODIC(0.0, 1.0, 32) double x[3];
  TIGHTPACK_MANTISSA(23) double v[3];
  TIGHTPACK_MANTISSA(12) float mass;
  TIGHTPACK_BINARY16 double h;
  TIGHTPACK_MANTISSA(10) TIGHTPACK_EXPONENT(-20, 9) TIGHTPACK_NONNEGATIVE double rho;
  TIGHTPACK_RANGE(0, 63) int level;
  TIGHTPACK_PACK bool alive;
};

enum { MEMBER_BITS = 64 + (3 * 32) + (3 * 35) + 21 + 16 + 15 + 6 + 1, COLUMNS = 8, ROUNDS = 9 };

static const struct tightpack_column columns[COLUMNS] = {
    TIGHTPACK_COLUMN(struct body, id),    TIGHTPACK_COLUMN(struct body, x),
    TIGHTPACK_COLUMN(struct body, v),     TIGHTPACK_COLUMN(struct body, mass),
    TIGHTPACK_COLUMN(struct body, h),     TIGHTPACK_COLUMN(struct body, rho),
    TIGHTPACK_COLUMN(struct body, level), TIGHTPACK_COLUMN(struct body, alive)};

static struct body *bodies;
static void *arrays[COLUMNS];
static size_t count;

static void require(bool holds) {
  if (!holds)
    exit(1);
}

static hid_t open_file(bool writes) {
  return writes ? H5Fcreate("bodies.h5", H5F_ACC_EXCL, H5P_DEFAULT, H5P_DEFAULT)
                : H5Fopen("bodies.h5", H5F_ACC_RDONLY, H5P_DEFAULT);
}

static void records(bool writes) {
  const hid_t file = open_file(writes);
  require((writes ? TIGHTPACK_H5_WRITE(file, "gas", bodies, count)
                  : TIGHTPACK_H5_READ(file, "gas", bodies, count)) == 0);
  require(H5Fclose(file) == 0);
}

static void plain(bool writes) {
  const hid_t file = open_file(writes), real = H5T_NATIVE_DOUBLE;
  const hid_t types[COLUMNS] = {H5T_NATIVE_UINT64, real, real, H5T_NATIVE_FLOAT, real, real, H5T_NATIVE_INT,
                                H5T_NATIVE_UINT8};
  for (int c = 0; c < COLUMNS; c++) {
    const char *name = columns[c].member_name;
    const hid_t space = H5Screate_simple(2, (hsize_t[]){count, columns[c].element_count}, nullptr);
    const hid_t set = writes ? H5Dcreate2(file, name, types[c], space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT)
                             : H5Dopen2(file, name, H5P_DEFAULT);
    require((writes ? H5Dwrite(set, types[c], H5S_ALL, H5S_ALL, H5P_DEFAULT, arrays[c])
                    : H5Dread(set, types[c], H5S_ALL, H5S_ALL, H5P_DEFAULT, arrays[c])) == 0);
    require(H5Dclose(set) == 0 && H5Sclose(space) == 0);
  }
  require(H5Fclose(file) == 0);
}

static double seconds(void (*work)(bool), bool writes) {
  if (writes)
    (void)remove("bodies.h5");
  const clock_t start = clock();
  work(writes);
  return (double)(clock() - start) / CLOCKS_PER_SEC;
}

static int ascending(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void speed(void) {
  double times[4][ROUNDS];
  for (int round = 0; round < ROUNDS; round++)
    for (int kind = 0; kind < 4; kind++)
      times[kind][round] = seconds(kind < 2 ? records : plain, kind % 2 == 0);
  for (int kind = 0; kind < 4; kind++)
    qsort(times[kind], ROUNDS, sizeof(double), ascending);
  for (int kind = 0; kind < 2; kind++)
    printf("%s: %.1f ns a record, plain arrays %.1f\n", kind ? "read" : "write",
           1e9 * times[kind][ROUNDS / 2] / (double)count, 1e9 * times[kind + 2][ROUNDS / 2] / (double)count);
}

[[gnu::noinline]] static void by_column(void) {
  for (int c = 0; c < COLUMNS; c++)
    tightpack_gather(&columns[c], bodies, count, arrays[c]);
}

[[gnu::noinline]] static void by_hand(const struct body *restrict from, size_t length) {
#define LOOP(c, type, elements, member)                                                                      \
  {                                                                                                          \
    typeof(type) *restrict to = arrays[c];                                                                   \
    for (size_t i = 0; i < length; i++)                                                                      \
      for (size_t k = 0; k < (elements); k++)                                                                \
        to[(i * (elements)) + k] = from[i].member;                                                           \
  }
  LOOP(0, uint64_t, 1, id)
  LOOP(1, double, 3, x[k])
  LOOP(2, double, 3, v[k])
  LOOP(3, float, 1, mass)
  LOOP(4, double, 1, h)
  LOOP(5, double, 1, rho)
  LOOP(6, int, 1, level)
  LOOP(7, bool, 1, alive)
}

static long peak(void) {
  struct rusage usage;
  getrusage(RUSAGE_SELF, &usage);
  return usage.ru_maxrss;
}

int main(int length, char **arguments) {
  require(length == 3);
  count = strtoul(arguments[2], nullptr, 10);
  bodies = calloc(count, sizeof *bodies);
  for (size_t i = 0; i < count; i++) {
    const double a = (double)(i * 2654435761U % 1000003) / 1000003;
    bodies[i] = (struct body){
        i, {a, a * a, 1 - a}, {a - 0.5, 3 * a, -a}, (float)a, a + 1, 9 * a, (int)(i % 64), i % 3 == 0};
  }
  (void)remove("bodies.h5");
  if (strcmp(arguments[1], "size") == 0) {
    hsize_t size = 0;
    records(true);
    H5Fget_filesize(open_file(false), &size);
    printf("%.3f\n", 8.0 * (double)size / MEMBER_BITS / (double)count);
  } else if (strcmp(arguments[1], "memory") == 0) {
    H5open();
    const long before = peak();
    records(true);
    records(false);
    printf("%ld\n", peak() - before);
  } else {
    for (int c = 0; c < COLUMNS; c++)
      arrays[c] = calloc(count, columns[c].member_size);
    by_hand(bodies, count);
    by_column();
    if (strcmp(arguments[1], "speed") == 0)
      speed();
  }
  (void)remove("bodies.h5");
}
