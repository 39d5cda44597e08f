// With the extension off, a view keeps its own body. With it on, a view that is needed needs mpi.h.
// RUN: tightpack c++ -Werror -fno-hpc-language-extensions -S -emit-llvm %s -o - | FileCheck %s
// RUN: not tightpack c++ -fsyntax-only %s 2>&1 | FileCheck %s --check-prefix=ON
// RUN: tightpack c++ -Werror -DUNUSED -c %s
// RUN: not tightpack c++ -DUNUSED -fno-hpc-language-extensions -c %s 2>&1 | grep "undeclared identifier 'missing'"

// CHECK-NOT: tightpack_mpi
// CHECK: ret i32 42
// ON: error: cannot generate 'halo': MPI's macros are not defined here; include <mpi.h> first

using MPI_Datatype = int;

struct Particle {
  struct {
    double rho;
  } inner;
  [[clang::map_mpi_datatype(inner.rho)]] static MPI_Datatype halo();
};

#ifdef UNUSED
inline MPI_Datatype Particle::halo() { return missing; }
#else
MPI_Datatype Particle::halo() { return 42; }
#endif
