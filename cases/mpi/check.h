// What the C and C++ programs share: a check, and questions to MPI about a datatype.

#pragma once

#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

#define CHECK(condition)                                                                                     \
  ((condition) ? (void)0 : (fprintf(stderr, "%s:%d: failed: %s\n", __FILE__, __LINE__, #condition), abort()))

static inline int own_rank(void) {
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  return rank;
}

// Whether a datatype sends `size` bytes, from a lower bound of 0, with this extent.
static inline int measures(MPI_Datatype type, size_t size, size_t extent) {
  int found_size = 0;
  MPI_Aint lower = 1, found_extent = 0;
  MPI_Type_size(type, &found_size);
  MPI_Type_get_extent(type, &lower, &found_extent);
  return (size_t)found_size == size && lower == 0 && (size_t)found_extent == extent;
}

// Sends `count` elements to the other rank, and receives as many.
static inline void swap_with_peer(const void *from, void *to, int count, MPI_Datatype type) {
  const int peer = 1 - own_rank();
  MPI_Sendrecv(from, count, type, peer, 0, to, count, type, peer, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}
