// A view of members in each format sends their packed bytes.

#include "check.h"

struct particle {
  [[tightpack::periodic(0, 1, 32)]] double x[3];
  [[tightpack::binary16, tightpack::group(halo)]] double heat;
  [[tightpack::fixed(-4, 4, 14), tightpack::group(halo)]] float v;
  [[clang::pack_range(0, 1022), tightpack::also(-1), tightpack::group(halo)]] int parent;
};

[[clang::map_mpi_datatype(struct particle, heat, v, parent)]] MPI_Datatype particle_halo(void);

int main(void) {
  MPI_Init(NULL, NULL);
  const int rank = own_rank(), other = 1 - rank;
  CHECK(measures(particle_halo(), 5, 17));
  struct particle mine = {{rank / 2.0}, rank + 0.5, (float)rank - 3, -rank}, found = mine;
  swap_with_peer(&mine, &found, 1, particle_halo());
  CHECK(found.x[0] == rank / 2.0 && found.heat == other + 0.5 && found.v == other - 3 &&
        found.parent == -other);
  MPI_Finalize();
  puts("ok");
}
