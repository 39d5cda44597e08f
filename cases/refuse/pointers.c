// Pointers that can be neither followed nor lent. Each error has a remedy that fits.

// flags:
// flags: -O2 -g

#include <stdint.h>
#include <stdlib.h>

struct body {
  [[clang::mantissa(10)]] double m, x[3];
  [[clang::pack_range(0, 9)]] int level;
};

struct work {
  double *at;
};

void unknown(double *x);
void unknown_work(struct work *w);
void with_record(struct body *b, __attribute__((noescape)) double *x);
int MPI_Irecv(void *buffer);
int MPI_Get_address(const void *location, long *address);

static void inner(double *x) { unknown(x); }
static void outer(double *x) { inner(x); }
static double *mass(struct body *b) { return &b->m; }
static void copy_bytes(char *to, const char *from, size_t size) {
  while (size--)
    *to++ = *from++;
}

void chain(struct body *b) { outer(b->x); } // error: (by way of 'chain' -> 'outer' -> 'inner'
void direct(struct body *b) { unknown(&b->m); } // error: mark that parameter __attribute__((noescape))
void held(struct body *b) { unknown_work(&(struct work){b->x}); } // error: in memory that is passed to 'unknown_work'
void kept(struct body *b, struct work *w) { w->at = mass(b); } // error: kept in memory, but it has no address (by way of 'mass' at
void aliased(struct body *b) { with_record(b, b->x); } // error: together with its record
void later(struct body *b) { MPI_Irecv(b->x); } // error: may use it after the call
void datatype(struct body *b, long *at) { MPI_Get_address(b->x, at); } // error: let map_mpi_datatype build the datatype
size_t offset(struct body *b) { return (char *)&b->m - (char *)b; } // error: is used as a number
uintptr_t number(struct body *b) { return (uintptr_t)b->x; } // error: is used as a number
double *exported(struct body *b) { return b->x; } // error: is returned to a caller that is out of sight
char byte(struct body *b, int i) { return ((char *)b->x)[i]; } // error: is accessed as raw bytes
void atomic(struct body *b) { __atomic_fetch_add(&b->level, 1, __ATOMIC_RELAXED); } // error: add [[tightpack::atomic]]

static double *first(struct body *b) { return b->x; } // error: is returned to a caller that is out of sight
void remember(double *(*getter)(struct body *));
void callback(void) { remember(first); }

static struct body shared, saved;
static void flip_and_save(char *bytes) { bytes[7] ^= 1, saved = shared; }
void stale(void) { flip_and_save((char *)&shared.m); } // error: is accessed as raw bytes

void heap(struct body *b) {
  double **all = malloc(sizeof *all);
  *all = b->x; // error: is kept in memory
}

void in_pieces(struct body *b) {
  double *from = &b->m, *to; // error: is kept in memory
  copy_bytes((char *)&to, (char *)&from, sizeof to);
  *to = 1;
}
