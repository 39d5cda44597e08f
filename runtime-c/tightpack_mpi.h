/* What the bodies of `map_mpi_datatype` functions call: the part that depends on the user's mpi.h.
 *
 * The front end inserts this file after the first such function. Include it yourself, after mpi.h, only if
 * the source is preprocessed in a step of its own (-save-temps, distcc), which leaves none of MPI's macros.
 *
 * It is C and C++, needs no other header, and uses only reserved names, since users' macros are in force. The
 * front end skips directives, so no condition may enclose code. */
#ifndef TIGHTPACK_MPI_H
#define TIGHTPACK_MPI_H

/* NOLINTBEGIN(bugprone-reserved-identifier) */

#ifndef map_mpi_datatype
#define __tightpack_text(...) #__VA_ARGS__
#define map_mpi_datatype(...) map_mpi_datatype(__tightpack_text(__VA_ARGS__))
#endif

int __tightpack_dprintf(int, const char *, ...) __asm__("dprintf");
int __tightpack_sched_yield(void) __asm__("sched_yield");

struct __tightpack_mpi_entry {
  __UINT64_TYPE__ __view, __record;
  MPI_Datatype __type;
  struct __tightpack_mpi_entry *__next;
};

struct __tightpack_mpi_state {
  /* Also keeps threads from calling MPI at once, which not all levels of thread support allow. */
  char __lock;
  char __hooked;
  struct __tightpack_mpi_entry *__buckets[64];
};

/* One for the whole process. The name holds the version of the two structs. */
extern struct __tightpack_mpi_state __tightpack_mpi_1;
__attribute__((__weak__, __visibility__("default"))) struct __tightpack_mpi_state __tightpack_mpi_1;

static __inline__ void __tightpack_mpi_lock(void) {
  while (__atomic_test_and_set(&__tightpack_mpi_1.__lock, __ATOMIC_ACQUIRE))
    __tightpack_sched_yield();
}

static __inline__ void __tightpack_mpi_unlock(void) {
  __atomic_clear(&__tightpack_mpi_1.__lock, __ATOMIC_RELEASE);
}

static __inline__ int __tightpack_mpi_ended(void) {
  int __ended = 0;
  MPI_Finalized(&__ended);
  return __ended;
}

/* Frees the datatypes of one record, or of all for 0. Those that are left when MPI has ended went with it. */
static __inline__ void __tightpack_mpi_free(__UINT64_TYPE__ __record) {
  int __bucket;
  if (__tightpack_mpi_ended())
    return;
  __tightpack_mpi_lock();
  for (__bucket = 0; __bucket < 64; ++__bucket) {
    struct __tightpack_mpi_entry **__link = &__tightpack_mpi_1.__buckets[__bucket], *__entry;
    while ((__entry = *__link) != 0) {
      if (__record != 0 && __record != __entry->__record) {
        __link = &__entry->__next;
        continue;
      }
      *__link = __entry->__next;
      MPI_Type_free(&__entry->__type);
      __builtin_free(__entry);
    }
  }
  __tightpack_mpi_unlock();
}

static __inline__ int __tightpack_mpi_finalize(MPI_Comm __comm, int __key, void *__value, void *__extra) {
  (void)__comm, (void)__key, (void)__value, (void)__extra;
  __tightpack_mpi_free(0);
  return 0;
}

static __inline__ void __tightpack_mpi_require(int __holds, const char *__name, const char *__otherwise) {
  if (__holds)
    return;
  __tightpack_dprintf(2, "tightpack: error: the MPI datatype of '%s' %s\n", __name, __otherwise);
  __builtin_abort();
}

/* MPI_Finalize first deletes the attributes of MPI_COMM_SELF, the oldest last, and their callbacks may use
 * any datatype. MPICH, which warns of datatypes that are left, then deletes those of MPI_COMM_WORLD. */
static __inline__ int __tightpack_mpi_hook(void) {
  int __key;
  if (__tightpack_mpi_1.__hooked)
    return 1;
  __tightpack_mpi_1.__hooked = 1;
  return !MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, __tightpack_mpi_finalize, &__key, 0) &&
         !MPI_Comm_set_attr(MPI_COMM_WORLD, __key, 0) && !MPI_Comm_free_keyval(&__key);
}

/* The pass generates such a function for each view. It returns MPI's error code. */
typedef int (*__tightpack_mpi_builder)(const MPI_Datatype *, MPI_Datatype *);

static __inline__ MPI_Datatype __tightpack_mpi_build(const char *__name, __tightpack_mpi_builder __builder) {
  /* In the order of `Basic` in layout/src/mpi/shape.rs. */
  const MPI_Datatype __basics[] = {MPI_INT8_T,
                                   MPI_UINT8_T,
                                   MPI_INT16_T,
                                   MPI_UINT16_T,
                                   MPI_INT32_T,
                                   MPI_UINT32_T,
                                   MPI_INT64_T,
                                   MPI_UINT64_T,
                                   MPI_FLOAT,
                                   MPI_DOUBLE,
                                   MPI_LONG_DOUBLE,
                                   MPI_CHAR,
                                   MPI_SIGNED_CHAR,
                                   MPI_UNSIGNED_CHAR,
                                   MPI_WCHAR,
                                   MPI_SHORT,
                                   MPI_UNSIGNED_SHORT,
                                   MPI_INT,
                                   MPI_UNSIGNED,
                                   MPI_LONG,
                                   MPI_UNSIGNED_LONG,
                                   MPI_LONG_LONG_INT,
                                   MPI_UNSIGNED_LONG_LONG};
  MPI_Datatype __type = MPI_DATATYPE_NULL;
  int __started = 0;
  MPI_Initialized(&__started);
  __tightpack_mpi_require(__started, __name, "is used before MPI_Init; call that first");
  __tightpack_mpi_require(__tightpack_mpi_hook() && !__builder(__basics, &__type), __name,
                          "was refused by MPI");
  return __type;
}

/* The datatype of a view. `__view` and `__record` are hashes, the same in every file, and not 0. */
static __inline__ MPI_Datatype __tightpack_mpi_get(__UINT64_TYPE__ __view, __UINT64_TYPE__ __record,
                                                   const char *__name, __tightpack_mpi_builder __builder) {
  struct __tightpack_mpi_entry **__bucket = &__tightpack_mpi_1.__buckets[__view % 64], *__entry;
  MPI_Datatype __type;
  __tightpack_mpi_require(!__tightpack_mpi_ended(), __name, "is used after MPI_Finalize");
  __tightpack_mpi_lock();
  for (__entry = *__bucket; __entry && __entry->__view != __view;)
    __entry = __entry->__next;
  if (!__entry) {
    __entry = (struct __tightpack_mpi_entry *)__builtin_malloc(sizeof *__entry);
    __tightpack_mpi_require(__entry != 0, __name, "does not fit in memory");
    __entry->__view = __view;
    __entry->__record = __record;
    __entry->__type = __tightpack_mpi_build(__name, __builder);
    __entry->__next = *__bucket;
    *__bucket = __entry;
  }
  __type = __entry->__type;
  __tightpack_mpi_unlock();
  return __type;
}

/* NOLINTEND(bugprone-reserved-identifier) */

#endif
