// A view as the last declaration of a file, for views.c, which knows neither the struct nor the attribute.

#include <mpi.h>

#ifdef PREPROCESSED
#include "tightpack_mpi.h"
#endif

struct pair {
  char first;
  short second;
};

[[clang::map_mpi_datatype(struct pair)]] MPI_Datatype pair_datatype(void);
