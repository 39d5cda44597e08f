// A library that set its callback before the first datatype was built can still use datatypes in it.

#include "check.h"

struct cell {
  double x;
  [[clang::mantissa(23)]] double rho;
};

[[clang::map_mpi_datatype(struct cell, rho)]] MPI_Datatype cell_rho(void);
[[clang::map_mpi_datatype(struct cell, x)]] MPI_Datatype cell_x(void);

static MPI_Datatype kept;
static struct cell found;

static int flush(MPI_Comm, int, void *, void *) {
  const struct cell mine = {own_rank() + 1, own_rank() + 0.5};
  swap_with_peer(&mine, &found, 1, kept);
  CHECK(cell_rho() == kept);
  // This one is first built here.
  swap_with_peer(&mine, &found, 1, cell_x());
  return MPI_SUCCESS;
}

int main(void) {
  MPI_Init(NULL, NULL);
  const int other = 1 - own_rank();
  int key = 0;
  MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, flush, &key, NULL);
  MPI_Comm_set_attr(MPI_COMM_SELF, key, NULL);
  kept = cell_rho();
  MPI_Finalize();
  CHECK(found.x == other + 1 && found.rho == other + 0.5);
  puts("ok");
}
