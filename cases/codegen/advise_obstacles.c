// `tightpack advise` leaves out what packing would break, and says why. It counts the ranks, and observes all
// of them.
// RUN: cp %s main.c && tightpack advise --build 'mpicc.mpich -O1 -fopenmp main.c -o main' --compare 'mpirun.mpich -n 2 ./main' \
// RUN:   --patch pack.patch | FileCheck %s
// RUN: grep '^+  TIGHTPACK_.*;' pack.patch | grep -oE '\w+;' | xargs | grep -Fx 'speed; kind; is_alive;'
// RUN: grep 'GROUP(speed) double speed' pack.patch && grep 'GROUP(kind) int kind' pack.patch

// CHECK: particle (main.c): {{.*}}, about 16000 of them
// CHECK: speed double 1 to 2.9e4
// CHECK: kind int 0 to 7 32 -> {{[0-9]+}} pack_range(-1,
// CHECK: id {{.*}} plain it may grow with the problem
// CHECK: Left out:
// CHECK-DAG: its raw bytes go through fwrite at main.c:
// CHECK-DAG: its raw bytes go through MPI_Bcast at main.c:
// CHECK-DAG: main.c:{{.*}} packed member 'kept'
// CHECK-DAG: particle::left
// CHECK-DAG: particle::right
// CHECK-DAG: threads write it while others use its record
// CHECK: the program has threads, so each member gets bytes of its own
// CHECK: the program calls MPI_Type_create_struct

#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { COUNT = 8000 };

struct particle {
  double kept;
  double left, right;
  double speed;
  int kind;
  int id;
  _Bool is_alive;
};

struct saved {
  double x, y;
  int level;
};

struct sent {
  double x;
  int level;
};

double *watched;

int main(void) {
  int rank;
  MPI_Init(NULL, NULL);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  struct particle *all = calloc(COUNT, sizeof *all);
  struct saved *saved = calloc(COUNT, sizeof *saved);
  struct sent *sent = calloc(COUNT, sizeof *sent);
  for (int i = 0; i < COUNT; i++) {
    all[i].speed = 1 + (1 + 10 * rank) * i / 3.0, all[i].kind = i % 4 + 4 * rank, all[i].id = i,
    all[i].is_alive = 1;
    saved[i].x = saved[i].y = sent[i].x = i / 9.0, saved[i].level = sent[i].level = 1;
  }
  watched = &all[0].kept;
#pragma omp parallel for num_threads(2) schedule(static)
  for (int side = 0; side < 2; side++)
    for (int i = 0; i < COUNT; i++) {
      if (side == 0)
        all[i].left = i / 7.0;
      else
        all[i].right = i / 7.0;
    }
  char *buffer = calloc(COUNT + 1, sizeof *saved);
  memcpy(buffer + 20, saved, COUNT * sizeof *saved);
  fwrite(buffer, sizeof *saved, COUNT + 1, tmpfile());

  MPI_Datatype type;
  MPI_Type_create_struct(2, (int[]){1, 1}, (MPI_Aint[]){0, 8}, (MPI_Datatype[]){MPI_DOUBLE, MPI_INT}, &type);
  MPI_Type_commit(&type);
  MPI_Bcast(sent, COUNT, type, 0, MPI_COMM_WORLD);
  if (rank == 0)
    printf("%g %g\n", all[100].speed + all[100].kind, all[101].speed + *watched);
  MPI_Finalize();
}
