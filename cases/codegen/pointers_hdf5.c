// HDF5 reads and writes a member through its address, and may not go beyond it.

// RUN: tightpack cc -std=c23 -O2 %s $(pkg-config --cflags --libs hdf5-serial) && ./a.out | grep -x '1 2 3 4'
// RUN: not --crash ./a.out too-many 2>&1 | FileCheck %s
// CHECK: 'm' of 'body' has left it: 24 bytes are used at offset 0, but the member has 8

#include <hdf5.h>

struct body {
  [[clang::pack_range(0, 7)]] int lead;
  [[clang::mantissa(20)]] double m, x[3];
};

int main(int count, char **) {
  struct body out = {5, 4, {1, 2, 3}}, in = {};
  const hid_t file = H5Fcreate("body.h5", H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
  const hid_t row = H5Screate_simple(1, (hsize_t[]){3}, nullptr), type = H5T_NATIVE_DOUBLE;
  const hid_t x = H5Dcreate2(file, "x", type, row, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
  const hid_t m = H5Acreate2(x, "m", type, H5Screate(H5S_SCALAR), H5P_DEFAULT, H5P_DEFAULT);
  H5Dwrite(x, type, row, H5S_ALL, H5P_DEFAULT, out.x);
  H5Awrite(m, type, &out.m);
  H5Dread(x, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, count > 1 ? &in.m : in.x);
  H5Aread(m, type, &in.m);
  printf("%g %g %g %g\n", in.x[0], in.x[1], in.x[2], in.m);
}
