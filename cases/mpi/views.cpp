// Views in point-to-point calls, collectives and files, and the life of their datatypes. The first part is
// the same dialogue as in views.rs, so that either program can be the other rank.

#include "check.h"
#include "particle.hpp"

#include <atomic>
#include <cstring>
#include <initializer_list>
#include <thread>

using Copy = void (*)(Particle &, const Particle &);

// MPI's profiling interface lets the program count the calls of the generated code.
static std::atomic<int> committed, alive;

int MPI_Type_create_struct(int count, const int lengths[], const MPI_Aint offsets[],
                           const MPI_Datatype types[], MPI_Datatype *result) {
  ++alive;
  return PMPI_Type_create_struct(count, lengths, offsets, types, result);
}

int MPI_Type_create_resized(MPI_Datatype old, MPI_Aint lower, MPI_Aint extent, MPI_Datatype *result) {
  ++alive;
  return PMPI_Type_create_resized(old, lower, extent, result);
}

int MPI_Type_commit(MPI_Datatype *type) {
  ++committed;
  return PMPI_Type_commit(type);
}

int MPI_Type_free(MPI_Datatype *type) {
  --alive;
  return PMPI_Type_free(type);
}

namespace {

struct Transfer {
  int to, from;
};

// This rank's particles after these have arrived from the other.
Particles expected(Copy copy, std::initializer_list<Transfer> transfers) {
  Particles mine = particlesOf(own_rank());
  for (const auto [to, from] : transfers)
    copy(mine[to], particlesOf(1 - own_rank())[from]);
  return mine;
}

void exchange(MPI_Datatype type, Copy copy) {
  const int rank = own_rank(), other = 1 - rank;
  const Particles mine = particlesOf(rank);
  Particles found = mine;
  MPI_Request request;
  MPI_Irecv(&found[1], 3, type, other, 0, MPI_COMM_WORLD, &request);
  MPI_Send(&mine[2], 3, type, other, 0, MPI_COMM_WORLD);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  CHECK(found == expected(copy, {{1, 2}, {2, 3}, {3, 4}}));

  found = mine;
  const int counts[] = {2 * rank, 2 * other}, from[] = {0, 0}, to[] = {3, 3};
  MPI_Alltoallv(mine.data(), counts, from, type, found.data(), counts, to, type, MPI_COMM_WORLD);
  CHECK(found == expected(copy, {{3, 0}, {4, 1}}));
}

// The file holds only what the view carries, without gaps.
void throughFile(MPI_Datatype type, Copy copy) {
  const int rank = own_rank();
  int size = 0;
  MPI_Type_size(type, &size);
  const MPI_Offset each = 2LL * size;
  Particles found = particlesOf(rank);
  MPI_File file;
  const int mode = MPI_MODE_CREATE | MPI_MODE_RDWR | MPI_MODE_DELETE_ON_CLOSE;
  CHECK(MPI_File_open(MPI_COMM_WORLD, "particles", mode, MPI_INFO_NULL, &file) == MPI_SUCCESS);
  MPI_File_write_at_all(file, rank * each, found.data(), 2, type, MPI_STATUS_IGNORE);
  MPI_File_sync(file);
  MPI_Barrier(MPI_COMM_WORLD);
  MPI_File_sync(file);
  MPI_Offset length = 0;
  MPI_File_get_size(file, &length);
  MPI_File_read_at(file, (1 - rank) * each, &found[3], 2, type, MPI_STATUS_IGNORE);
  MPI_File_close(&file);
  CHECK(length == 2 * each && found == expected(copy, {{3, 0}, {4, 1}}));
}

void threadsShareOneType() {
  MPI_Datatype found[4];
  {
    std::jthread threads[4];
    for (int i = 0; i < 4; ++i)
      threads[i] = std::jthread([&found, i] { found[i] = i % 2 ? Particle::whole() : wholeElsewhere(); });
  }
  for (MPI_Datatype each : found)
    CHECK(each == Particle::whole());
  CHECK(committed == 1 && alive == 1);
}

struct Bystander {
  int value;
  [[clang::map_mpi_datatype]] static MPI_Datatype whole();
};

void freeingLeavesOtherClassesAlone() {
  MPI_Datatype kept = Bystander::whole();
  CHECK(committed == 4 && alive == 4);
  Particle::freeDatatypes();
  Particle::freeDatatypes();
  CHECK(alive == 1 && Bystander::whole() == kept);
  exchange(Particle::halo(), copyHalo);
  CHECK(committed == 5 && alive == 2);
}

} // namespace

int main(int count, char **arguments) {
  const auto asked = [&](const char *word) { return count > 1 && std::strcmp(arguments[1], word) == 0; };
  const Particle sample = particlesOf(1)[2];
  CHECK(sample.v[2] == 16 && sample.rho == 9.25 && sample.level == 9);
  Particle::freeDatatypes();
  if (asked("early"))
    Particle::halo();

  int level = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_MULTIPLE, &level);
  threadsShareOneType();
  CHECK(measures(Particle::halo(), 24 + 5, sizeof(Particle)));
  const Copy copyAll = [](Particle &to, const Particle &from) { to = from; };
  if (!asked("late")) {
    exchange(Particle::whole(), copyAll);
    exchange(Particle::halo(), copyHalo);
    exchange(Particle::nested(), copyNested);
  }
  if (count == 1) {
    freeingLeavesOtherClassesAlone();
    throughFile(Particle::whole(), copyAll);
    throughFile(Particle::halo(), copyHalo);
    throughFile(Particle::nested(), copyNested);
    // MPI-IO makes and frees types of its own.
    alive = 4;
  }
  MPI_Finalize();

  Particle::freeDatatypes();
  // Open MPI takes no call after the last callback that may use a datatype.
#ifndef OPEN_MPI
  CHECK(alive == 0);
#endif
  if (asked("late"))
    Particle::halo();
  puts("ok");
}
