// A file outlives the annotations: builds with fewer bits and with none read the golden file, which has 23.
// To make that anew, take the new.h5 that this case writes.

// RUN: for build in -DBITS=23 -DBITS=12 -DPLAIN '-DBITS=52 -fno-hpc-language-extensions'; do \
// RUN:   tightpack c++ -std=c++17 $build %s $(pkg-config --cflags --libs hdf5-serial) -o "a${build%% *}"; \
// RUN:   "./a${build%% *}" read %S/files_inputs/golden.h5; done
// RUN: ./a-DBITS=23 write new.h5 && /usr/bin/python3 %S/files_inputs/same.py new.h5 %S/files_inputs/golden.h5 | FileCheck %s

// The module for raw dumps finds the same members in the bytes of the records.
// RUN: tightpack layout --json %s -DBITS=23 $(pkg-config --cflags hdf5-serial) > body.json
// RUN: PYTHONPATH=$(tightpack python-path) /usr/bin/python3 -B %S/files_inputs/dump.py body.json body.raw new.h5

// The other way round, and through the hands of h5py: big-endian, compressed, and with its own bools.
// RUN: ./a-DPLAIN write plain.h5 && ./a-DBITS=12 read plain.h5
// RUN: /usr/bin/python3 %S/files_inputs/rewrite.py new.h5 foreign.h5 && ./a-DBITS=23 read foreign.h5

// Ranges that start and end inside chunks, each written by another process.
// RUN: ./a-DBITS=23 range parts.h5 40000 30001 && ./a-DBITS=23 range parts.h5 0 7 && ./a-DBITS=23 range parts.h5 7 39993
// RUN: ./a-DBITS=23 read parts.h5 && ./a-DPLAIN read parts.h5
// RUN: not ./a-DBITS=12 range parts.h5 0 7 2>&1 | grep "member 'inner.mass' of 'step/gas' has another type in the file"

// RUN: not g++ -std=c++17 -c -I%S/../../runtime-c %s $(pkg-config --cflags hdf5-serial) 2>&1 | grep "need tightpack's plugin"

// CHECK:      cells.mass float64 (100, 2) 35 bits [ 1. 49.]
// CHECK-NEXT: cells.open uint8 (100, 2, 2) 1 bits [0 1 1 0]
// CHECK-NEXT: h float32 (100,) 16 bits [4.375]
// CHECK-NEXT: id uint64 (100,) 64 bits [1099]
// CHECK-NEXT: inner.mass float64 (100,) 35 bits [0.33333331]
// CHECK-NEXT: inner.open uint8 (100, 2) 1 bits [0 1]
// CHECK-NEXT: level int32 (100,) 3 bits [-1]
// CHECK-NEXT: parent int32 (100,) 11 bits [98]
// CHECK-NEXT: phase uint8 (100,) 4 bits [9]
// CHECK-NEXT: v.x float64 (100,) 22 bits [-1.25]
// CHECK-NEXT: v.y float64 (100,) 22 bits [0.125]
// CHECK-NEXT: x float64 (100, 3) 35 bits [ 0.33333331 49.5 -0.33333331]

#include "../check.h"
#include "files_inputs/body.hpp"

#include <string>

int main(int, char **arguments) {
  const std::string mode = arguments[1];
  hid_t file;
  H5E_BEGIN_TRY { file = H5Fopen(arguments[2], mode == "read" ? H5F_ACC_RDONLY : H5F_ACC_RDWR, H5P_DEFAULT); }
  H5E_END_TRY
  if (file < 0)
    file = H5Fcreate(arguments[2], H5F_ACC_EXCL, H5P_DEFAULT, H5P_DEFAULT);

  if (mode == "write") {
    const std::vector<Body> all = bodies(0, 100);
    CHECK(TIGHTPACK_H5_WRITE(file, "step/gas", all.data(), all.size(), x, inner, cells.mass) == 0);
    CHECK(TIGHTPACK_H5_WRITE(file, "step/gas", all.data(), all.size(), Named::id, parent, cells.open, v, h,
                             level, phase) == 0);
    FILE *dump = fopen("body.raw", "wb");
    CHECK(fwrite(all.data(), sizeof(Body), all.size(), dump) == all.size() && fclose(dump) == 0);
  } else if (mode == "range") {
    const int first = atoi(arguments[3]), count = atoi(arguments[4]);
    CHECK(TIGHTPACK_H5_WRITE_RANGE(file, "step/gas", 70001, first, bodies(first, count).data(), count) == 0);
  } else {
    const int count = int(tightpack_h5_count(file, "step/gas")), first = count / 3 + 1;
    std::vector<Body> all = zeros(count), part = zeros(count / 2);
    CHECK(count >= 100 && TIGHTPACK_H5_READ(file, "step/gas", all.data(), all.size()) == 0);
    CHECK(areSame(all, bodies(0, count)));
#if BITS == 12
    CHECK(all[0].x[0] == third(12));
#endif
    CHECK(TIGHTPACK_H5_READ_RANGE(file, "step/gas", first, part.data(), part.size(), inner.mass, level) == 0);
    CHECK(part.back().level == all[first + part.size() - 1].level && part[0].inner.mass > 0.3 &&
          part[0].id == 0);
    CHECK(TIGHTPACK_H5_READ_RANGE(file, "step/gas", first, part.data(), part.size()) == 0);
    CHECK(areSame(part, bodies(first, count / 2)));
  }
  CHECK(H5Fclose(file) == 0);
}
