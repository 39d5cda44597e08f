// With parallel HDF5, each rank writes and reads its own range of one dataset. The headers of HDF5's serial
// build serve, since they differ only in the macro.

// RUN: OMPI_CXX='tightpack c++' mpicxx.openmpi -std=c++17 -DBITS=23 -DOMPI_SKIP_MPICXX -DH5_HAVE_PARALLEL %s \
// RUN:   $(pkg-config --cflags hdf5-serial) -l:libhdf5_openmpi.so.103
// RUN: mpirun.openmpi --allow-run-as-root --oversubscribe --bind-to none --mca pml ob1 --mca btl self,vader \
// RUN:   --mca plm isolated --mca oob_tcp_if_include lo --mca mpi_yield_when_idle 1 --mca sharedfp ^lockedfile,sm \
// RUN:   --mca btl_vader_single_copy_mechanism none -n 3 ./a.out
// RUN: /usr/bin/python3 %S/files_inputs/same.py ranks.h5 ranks.h5 | FileCheck %s

// CHECK: id uint64 (40100,) 64 bits [41099]
// CHECK: level int8 (40100,) 3 bits [-1]
// CHECK: v.x float32 (40100,) 22 bits [-1.25]
// CHECK: x float64 (40100, 3) 35 bits [ 0.33333331 49.5 -0.33333331]

#include "../check.h"
#include "files_inputs/body.hpp"

int main() {
  // One rank has no records.
  const int starts[] = {0, 40000, 40000, 40100}, total = starts[3];
  int rank;
  MPI_Init(nullptr, nullptr);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
  H5Pset_fapl_mpio(access, MPI_COMM_WORLD, MPI_INFO_NULL);

  hid_t file = H5Fcreate("ranks.h5", H5F_ACC_TRUNC, H5P_DEFAULT, access);
  const std::vector<Body> own = bodies(starts[rank], starts[rank + 1] - starts[rank]);
  CHECK(TIGHTPACK_H5_WRITE_RANGE(file, "step/gas", total, starts[rank], own.data(), own.size()) == 0);
  CHECK(H5Fclose(file) == 0);

  file = H5Fopen("ranks.h5", H5F_ACC_RDONLY, access);
  const int first = rank * total / 3, count = (rank + 1) * total / 3 - first;
  std::vector<Body> share = zeros(count);
  CHECK(TIGHTPACK_H5_READ_RANGE(file, "step/gas", first, share.data(), count) == 0);
  CHECK(areSame(share, bodies(first, count)) && H5Fclose(file) == 0);
  H5Pclose(access);
  MPI_Finalize();
}
