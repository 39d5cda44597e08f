// Blocking calls are lent a copy of a member, and may not go beyond it. With an argument, one tries to.

#include "check.h"

struct body {
  [[clang::pack_range(0, 7)]] int lead, rank;
  [[clang::mantissa(20)]] double m, x[3], each[2];
};

int main(int count, char **words) {
  MPI_Init(&count, &words);
  struct body b = {5, 0, 1, {1, 2, 3}, {0}}, all[2] = {{0}};
  MPI_Comm world = MPI_COMM_WORLD;
  MPI_Comm_rank(world, &b.rank);
  b.m += b.rank;

  MPI_Allreduce(MPI_IN_PLACE, b.x, 3, MPI_DOUBLE, MPI_SUM, world);
  MPI_Allgather(&b.m, 1, MPI_DOUBLE, b.each, 1, MPI_DOUBLE, world);
  CHECK(b.x[2] == 6 && b.each[0] == 1 && b.each[1] == 2);

  // The second buffer counts on the root alone.
  const int counts[] = {1, 1}, starts[] = {2, 0};
  double *found = b.rank == 0 ? all[0].x : &all[0].m;
  MPI_Gatherv(&b.m, 1, MPI_DOUBLE, found, counts, starts, MPI_DOUBLE, 0, world);
  CHECK(b.rank == 1 || (all[0].x[2] == 1 && all[0].x[0] == 2));

  MPI_Datatype strided;
  MPI_Type_vector(2, 1, 2, MPI_DOUBLE, &strided);
  MPI_Type_commit(&strided);
  b.x[0] = b.x[1] = b.rank;
  swap_with_peer(b.x, count > 1 ? &all[0].m : all[1].x, 1, strided);
  CHECK(all[1].x[0] == 1 - b.rank && all[1].x[1] == 0 && all[1].x[2] == 6 && b.lead == 5);
  MPI_Type_free(&strided);
  MPI_Finalize();
  puts("ok");
}
