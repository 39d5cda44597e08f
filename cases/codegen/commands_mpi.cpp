// MPI views in `tightpack layout`, also those that nothing uses, and an MPI target with the CMake package.
// RUN: tightpack layout %s $(mpicxx.openmpi --showme:compile) -DOMPI_SKIP_MPICXX | FileCheck %s
// RUN: printf '%%s\n' 'cmake_minimum_required(VERSION 3.18)' 'project(views CXX)' 'find_package(tightpack REQUIRED)' \
// RUN:   'set(MPI_CXX_SKIP_MPICXX ON)' 'add_executable(views views.cpp)' 'target_link_libraries(views m)' \
// RUN:   'tightpack_enable(views MPI CHECK)' > CMakeLists.txt && cp %s views.cpp
// RUN: CXX=clang++ cmake -S . -B build -Dtightpack_DIR="$(tightpack cmake-path)" && cmake --build build
// RUN: build/views && not --crash build/views far 2>&1 | grep 'bad store'

#include <mpi.h>

// CHECK: Particle ({{.*}}): 32 bytes, 48 unpacked
struct Particle {
  double x[3];
  [[clang::mantissa(12), tightpack::group(force)]] double rho, h;
  [[clang::pack_range(0, 1)]] int level;
  // CHECK-DAG: MPI view {{.*}}whole: 31 bytes
  [[clang::map_mpi_datatype]] static MPI_Datatype whole();
  // CHECK-DAG: MPI view {{.*}}halo: 30 bytes, with h from the same groups
  [[clang::map_mpi_datatype(x, rho)]] static MPI_Datatype halo();
};
static_assert(sizeof(Particle) == 32);

// CHECK: Plain{{.*}}: 16 bytes
struct Plain {
  double mass;
  int id;
  // CHECK: MPI view {{.*}}identity: 4 bytes
  [[clang::map_mpi_datatype(id)]] static MPI_Datatype identity();
};

int main(int count, char **) {
  Particle particle{};
  particle.level = count;
  // It must link, but starts no MPI.
  return count > 2 && Particle::whole() == MPI_DATATYPE_NULL;
}
