// For every format, h5py and the module for raw dumps give what the program reads, and reading a file back
// gives the same bits. Debian's own Python has its h5py.

// RUN: tightpack cc -std=c23 -O1 %S/files_inputs/formats.c $(pkg-config --cflags --libs hdf5-serial) -lm && ./a.out
// RUN: /usr/bin/python3 %S/files_inputs/compare.py hdf5 | FileCheck %s
// RUN: tightpack layout --json %S/files_inputs/formats.c -std=c23 $(pkg-config --cflags hdf5-serial) > all.json
// RUN: PYTHONPATH=$(tightpack python-path) /usr/bin/python3 -B %S/files_inputs/compare.py raw

// CHECK-DAG: half float64 (1,)
// CHECK-DAG: level int32 ()
// CHECK-DAG: m23 float64 (3,)
// CHECK-DAG: m9 float32 (2, 2)
// CHECK-DAG: single float32 (1,)

// A file is about as large as the records, and memory does not grow with their count.
// RUN: tightpack cc -std=c23 -O2 %S/../bench/files.c $(pkg-config --cflags --libs hdf5-serial)
// RUN: ./a.out size 100000 | awk '{ exit !($1 > 1 && $1 < 1.2) }'
// RUN: test $(( $(./a.out memory 1000000) - $(./a.out memory 100000) )) -lt 2000
