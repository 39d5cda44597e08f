// Views on free functions that name their struct.

#include "check.h"

#include <stdbool.h>

#ifdef PREPROCESSED
#include "tightpack_mpi.h"
#endif

MPI_Datatype pair_datatype(void);

struct particle;

[[clang::map_mpi_datatype(struct particle)]] MPI_Datatype particle_whole(void);
[[clang::map_mpi_datatype(struct particle, id, "inner.rho")]] static MPI_Datatype particle_halo(void);
[[clang::map_mpi_datatype(struct particle, id)]] static MPI_Datatype never_used(void);
[[clang::map_mpi_datatype(struct particle)]] void particle_free_datatypes(void);

typedef struct {
  [[clang::mantissa(23)]] double rho;
  bool active;
} inner_state;

struct particle {
  long id;
  inner_state inner;
  [[clang::pack_range(-4, 3)]] int level;
};

#if !defined(__MPI_ATTRIBUTES_LANGUAGE_EXTENSION__) || defined(__clang_analyzer__)
static MPI_Datatype built_by_hand;
#endif

#define FLAGS active
__attribute__((map_mpi_datatype(inner_state, FLAGS))) MPI_Datatype inner_flags(void) { return built_by_hand; }

void particle_free_datatypes(void) { MPI_Type_free(&built_by_hand); }

int main(void) {
  MPI_Init(NULL, NULL);
  const int rank = own_rank(), other = 1 - rank;
  CHECK(measures(pair_datatype(), 3, 4));
  CHECK(measures(inner_flags(), 1, sizeof(inner_state)));
  CHECK(measures(particle_halo(), sizeof(long) + 5, sizeof(struct particle)));

  struct particle mine[2], found[2];
  for (int i = 0; i < 2; ++i)
    mine[i] = found[i] = (struct particle){rank + i, {rank + 0.5, rank}, -rank};
  swap_with_peer(mine, found, 2, particle_halo());
  CHECK(found[1].id == other + 1 && found[1].inner.rho == other + 0.5);
  CHECK(found[1].inner.active == rank && found[1].level == -rank);

  particle_free_datatypes();
  MPI_Allgather(&mine[1], 1, particle_whole(), found, 1, particle_whole(), MPI_COMM_WORLD);
  CHECK(found[other].id == other + 1 && found[other].inner.active == other && found[other].level == -other);
  MPI_Finalize();
  puts("ok");
}
