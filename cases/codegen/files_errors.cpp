// A read that fails names the member, and leaves the records as they were. Also the members that need care:
// bit-fields, bit sets, unions, small vectors and names that a base class has too.

// RUN: tightpack c++ -std=c++20 -O1 -ftightpack-check -fsanitize=address,undefined -fno-sanitize-recover=all %s \
// RUN:   $(pkg-config --cflags --libs hdf5-serial)
// RUN: ./a.out | FileCheck %s
// RUN: not ./a.out loud 2>&1 | grep "in TIGHTPACK_H5_READ(): member 'absent' of 'g' is missing in the file"
// RUN: /usr/bin/python3 -c 'import h5py; print(*(f"{k}{v[1:].tolist()}" for k, v in h5py.File("odd.h5")["g"].items()))' \
// RUN:   | FileCheck --check-prefix=ODD %s

#include <bitset>
#include <cmath>
#include <complex>
#include <string>
#include <tightpack_hdf5.h>
#include <unistd.h>
#include <vector>

#include "../check.h"

enum Kind { A = 1, B = 5, C = 9 };
enum { COUNT = 40000 };

// The last record has the values that do not fit.
struct Written {
  int first, count, kind, negative;
  uint64_t huge;
  double large, vast, below, nan, x[3];
  std::bitset<70> set;
};

static herr_t report(hid_t stack, void *) {
  const auto first = [](unsigned, const H5E_error2_t *error, void *) { return puts(error->desc), 1; };
  return H5Ewalk2(stack, H5E_WALK_DOWNWARD, first, nullptr);
}

template <class Record> static void fails(hid_t file, size_t count = COUNT, const char *group = "g") {
  std::vector<Record> records(count), before(count);
  const bool failed = TIGHTPACK_H5_READ(file, group, records.data(), count) < 0;
  if (!failed || memcmp((void *)records.data(), (void *)before.data(), count * sizeof(Record)) != 0)
    exit(1);
}

#define FAILS(...)                                                                                           \
  {                                                                                                          \
    struct Record {                                                                                          \
      TIGHTPACK_RANGE(0, 7) int first;                                                                       \
      __VA_ARGS__;                                                                                           \
    };                                                                                                       \
    fails<Record>(file);                                                                                     \
  }

struct First {
  int first;
};

static void errors(bool is_loud) {
  std::vector<Written> written(COUNT, {7, 1, A, 1, 1, 1, 1, 1, 1, {}, {}});
  written.back() = {7, 6, 4, -1, UINT64_MAX, 1e5, 1e300, -1, NAN, {}, std::bitset<70>(1) << 69};
  hid_t file = H5Fcreate("a.h5", H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
  if (!is_loud)
    H5Eset_auto2(H5E_DEFAULT, report, nullptr);
  CHECK(TIGHTPACK_H5_WRITE(file, "g", written.data(), COUNT) == 0);

  // CHECK: member 'absent' of 'g' is missing in the file
  FAILS(int absent);
  if (is_loud)
    exit(1);
  // CHECK-NEXT: member 'x' of 'g' has another shape in the file
  // CHECK-NEXT: member 'x' of 'g' has another shape in the file
  // CHECK-NEXT: member 'large' of 'g' has a type in the file that does not convert to its own
  FAILS(double x[2]);
  FAILS(double x);
  FAILS(long large);
  // CHECK-NEXT: member 'count' of 'g' cannot hold the value of record 39999 in the file
  // CHECK-NEXT: member 'count' of 'g' cannot hold
  // CHECK-NEXT: member 'count' of 'g' cannot hold
  FAILS(TIGHTPACK_RANGE(0, 5) int count);
  FAILS(bool count);
  FAILS(int count : 3);
  // CHECK-NEXT: member 'kind' of 'g' cannot hold
  // CHECK-NEXT: member 'negative' of 'g' cannot hold
  // CHECK-NEXT: member 'huge' of 'g' cannot hold
  FAILS(TIGHTPACK_PACK Kind kind);
  FAILS(uint64_t negative);
  FAILS(int64_t huge);
  // CHECK-NEXT: member 'large' of 'g' cannot hold
  // CHECK-NEXT: member 'large' of 'g' cannot hold
  // CHECK-NEXT: member 'vast' of 'g' cannot hold
  FAILS(TIGHTPACK_BINARY16 double large);
  FAILS(TIGHTPACK_FIXED(0, 10, 8) long double large);
  FAILS(float vast);
  // CHECK-NEXT: member 'below' of 'g' cannot hold
  // CHECK-NEXT: member 'nan' of 'g' cannot hold
  // CHECK-NEXT: member 'set' of 'g' cannot hold
  FAILS(TIGHTPACK_MANTISSA(9) TIGHTPACK_NONNEGATIVE float below);
  FAILS(TIGHTPACK_PERIODIC(0, 2, 8) double nan);
  FAILS(TIGHTPACK_PACK std::bitset<69> set);

  // CHECK-NEXT: member 'first' of 'g' has 40000 records in the file, not 39999
  // CHECK-NEXT: group 'h' cannot be opened
  // CHECK-NEXT: member 'first' of 'g' has 40000 records in the file, too few for 2 from record 39999 on
  // CHECK-NEXT: member 'first' of 'g' is in the file already
  // CHECK-NEXT: member 'first' of 'r' has 3 records in the file, too few for 2 from record 2 on
  fails<First>(file, COUNT - 1);
  fails<First>(file, COUNT, "h");
  First two[2] = {};
  const bool failed = TIGHTPACK_H5_READ_RANGE(file, "g", COUNT - 1, two, 2) < 0 &&
                      TIGHTPACK_H5_WRITE(file, "g", two, 2) < 0 &&
                      TIGHTPACK_H5_WRITE_RANGE(file, "r", 3, 2, two, 2) < 0;
  CHECK(failed && H5Fget_obj_count(file, H5F_OBJ_ALL) == 1 && H5Fclose(file) == 0);

  // CHECK: group 'g' cannot be opened
  CHECK(truncate("a.h5", 100000) == 0);
  fails<First>(H5Fopen("a.h5", H5F_ACC_RDONLY, H5P_DEFAULT));
}

template <class T, int N> struct Vector {
  T data[N];
};

struct Base {
  int id;
};

struct Odd : virtual Base {
  short id;
  signed low : 3;
  unsigned : 2, high : 9;
  bool bit : 1;
  TIGHTPACK_BINARY16 Vector<float, 2> vector;
  TIGHTPACK_PACK std::bitset<5> few;
  std::complex<float> z;
  union {
    struct {
      float p, q;
    };
    float pq[2];
  };
  union {
    int index;
    double weight;
  } either;
  std::string label;
};

#define ODD_MEMBERS Base::id, id, low, high, bit, vector, few, z, p, q, either.weight

// ODD: Base::id[1] bit[1] either.weight[0.5] few[21] high[511] id[2] low[-4] p[8.0] q[9.0] vector{{\[\[}}3.0, 4.0]] z{{\[\[}}6.0, 7.0]]
static void odd() {
  std::vector<Odd> out(2), in(2);
  Odd &a = out[1], &b = in[1];
  a.Base::id = 1, a.id = 2, a.low = -4, a.high = 511, a.bit = true, a.vector = {{3, 4}}, a.few = 21;
  a.z = {6, 7}, a.p = 8, a.q = 9, a.either.weight = 0.5, b.label = "kept";
  const hid_t file = H5Fcreate("odd.h5", H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
  CHECK(TIGHTPACK_H5_WRITE(file, "g", out.data(), 2, ODD_MEMBERS) == 0);
  CHECK(TIGHTPACK_H5_READ(file, "g", in.data(), 2, ODD_MEMBERS) == 0);
  CHECK(b.Base::id == 1 && b.id == 2 && b.low == -4 && b.high == 511 && b.bit && b.vector.data[1] == 4);
  CHECK(b.few == 21 && b.z == a.z && b.pq[1] == 9 && b.either.weight == 0.5 && b.label == "kept");
  CHECK(TIGHTPACK_H5_WRITE(file, "none", out.data(), 0, vector) == 0 &&
        TIGHTPACK_H5_READ(file, "none", in.data(), 0, vector) == 0);
  CHECK(H5Fclose(file) == 0);
}

int main(int count, char **) {
  errors(count > 1);
  odd();
}
