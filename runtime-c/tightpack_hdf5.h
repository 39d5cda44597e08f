/* Writes and reads arrays of records as HDF5 groups, with one dataset for each member. See docs/files.md.
 *
 *   herr_t status = TIGHTPACK_H5_WRITE(file, "gas", bodies, count);
 *   status = TIGHTPACK_H5_READ(file, "gas", bodies, count, x, inner.mass);
 *
 * The plugin lists the members, chooses their types, and generates the functions that reach them. */
#ifndef TIGHTPACK_HDF5_H
#define TIGHTPACK_HDF5_H

#include <hdf5.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "tightpack_numbers.h"

#if !H5_VERSION_GE(1, 10, 3)
#error "tightpack_hdf5.h needs HDF5 1.10.3 or later"
#endif

/* NOLINTBEGIN(bugprone-reserved-identifier) */

/* In each macro, `...` is the count of records, and then any members to take in place of all. Each returns a
 * negative number on failure, and reports why as HDF5's own functions do. */

/* Makes the datasets, which must be new, and the group `name` if it is. */
#define TIGHTPACK_H5_WRITE(location, name, records, ...)                                                     \
  __tightpack_h5_run(__tightpack_h5_write, location, name, 0, 0, 0,                                          \
                     __tightpack_h5_records(records, __VA_ARGS__, ))

/* The datasets must have as many records. A failure leaves the records as they were. */
#define TIGHTPACK_H5_READ(location, name, records, ...)                                                      \
  __tightpack_h5_run(__tightpack_h5_read, location, name, 0, 0, 0,                                           \
                     __tightpack_h5_writable(records, __VA_ARGS__, ))

/* Writes from record `first` on, in datasets of `total` records. It makes those that are missing. */
#define TIGHTPACK_H5_WRITE_RANGE(location, name, total, first, records, ...)                                 \
  __tightpack_h5_run(__tightpack_h5_write, location, name, 1, total, first,                                  \
                     __tightpack_h5_records(records, __VA_ARGS__, ))

/* Reads from record `first` on. */
#define TIGHTPACK_H5_READ_RANGE(location, name, first, records, ...)                                         \
  __tightpack_h5_run(__tightpack_h5_read, location, name, 1, 0, first,                                       \
                     __tightpack_h5_writable(records, __VA_ARGS__, ))

#define __tightpack_h5_records(records, count, ...)                                                          \
  records, count, sizeof *(records), __tightpack_members(sizeof *(records), #__VA_ARGS__)
#define __tightpack_h5_writable(records, count, ...)                                                         \
  __tightpack_h5_not_const(records), count, sizeof *(records),                                               \
      __tightpack_members(sizeof *(records), #__VA_ARGS__)

__tightpack_inline void *__tightpack_h5_not_const(void *records) { return records; }

struct __tightpack_member {
  const char *name;
  const uint64_t *facts;
  __tightpack_copier copy;
};

/* The plugin puts a table in the place of each call. Its last row has no name. */
__attribute__((__error__(
    "the HDF5 macros need tightpack's plugin; build with 'tightpack cc' or 'tightpack c++', and "
    "add -fno-hpc-language-extensions to leave the members unpacked"))) const struct __tightpack_member *
__tightpack_members(size_t, const char *);

/* The most that is in memory at a time, unless one record has more: records, elements of one member, and of
 * all. */
enum {
  __tightpack_h5_rows = 1 << 15,
  __tightpack_h5_elements = 1 << 17,
  __tightpack_h5_all_elements = 1 << 21
};

struct __tightpack_h5_dataset {
  const struct __tightpack_member *member;
  struct __tightpack_facts facts;
  /* Its extent, and the member's enumerators. */
  hsize_t shape[H5S_MAX_RANK];
  const uint64_t *enumerators;
  hid_t id, type;
  /* The records in a chunk, if we can do the work of its filter. */
  hsize_t chunk;
  /* For writing: the size of an element and its first bit, and the elements of some records. */
  size_t size, offset;
  unsigned char *block;
};

struct __tightpack_h5_job {
  hid_t location, group, stack;
  const char *name, *records;
  int is_range, is_parallel;
  hsize_t total, first, count, rows;
  size_t record_size, dataset_count;
  struct __tightpack_h5_dataset *datasets;
  /* Two buffers: for a member's values, and for the file's elements. */
  unsigned char *values, *bytes;
  size_t capacity;
  char message[512];
};

/* Keeps the message and HDF5's own reasons, which the next call of HDF5 would clear. */
__attribute__((__format__(__printf__, 3, 4))) __tightpack_inline int
__tightpack_h5_fail(struct __tightpack_h5_job *job, const struct __tightpack_h5_dataset *dataset,
                    const char *format, ...) {
  char why[256];
  va_list arguments;
  job->stack = H5Eget_current_stack();
  va_start(arguments, format);
  vsnprintf(why, sizeof why, format, arguments);
  va_end(arguments);
  if (dataset)
    snprintf(job->message, sizeof job->message, "member '%.120s' of '%.100s' %s", dataset->member->name,
             job->name, why);
  else
    snprintf(job->message, sizeof job->message, "group '%.200s' %s", job->name, why);
  return -1;
}

__tightpack_inline int __tightpack_h5_is_parallel(hid_t location) {
  int is_parallel = 0;
#ifdef H5_HAVE_PARALLEL
  const hid_t file = H5Iget_file_id(location), access = H5Fget_access_plist(file);
  is_parallel = H5Pget_driver(access) == H5FD_MPIO;
  H5Pclose(access);
  H5Fclose(file);
#endif
  (void)location;
  return is_parallel;
}

/* Makes room in both buffers for so many records of a member. */
__tightpack_inline int __tightpack_h5_reserve(struct __tightpack_h5_job *job,
                                              const struct __tightpack_h5_dataset *dataset, hsize_t rows) {
  const size_t size = (size_t)((rows * dataset->facts.elements + 2) * (dataset->facts.size > 8 ? 16 : 8));
  if (size <= job->capacity)
    return 0;
  free(job->values);
  free(job->bytes);
  job->values = (unsigned char *)calloc(size, 1);
  job->bytes = (unsigned char *)calloc(size, 1);
  job->capacity = size;
  return job->values && job->bytes ? 0 : __tightpack_h5_fail(job, dataset, "does not fit in memory");
}

__tightpack_inline hid_t __tightpack_h5_type(struct __tightpack_format format, size_t size, size_t offset) {
  const size_t bits = (size_t)format.bits, mantissa = (size_t)format.mantissa;
  hid_t type;
  if (size > 8)
    return H5Tcopy(H5T_NATIVE_LDOUBLE);
  type = H5Tcopy(mantissa ? H5T_IEEE_F64LE : format.is_signed ? H5T_STD_I64LE : H5T_STD_U64LE);
  if ((mantissa && (H5Tset_fields(type, offset + bits - 1, offset + mantissa, bits - 1 - mantissa, offset,
                                  mantissa) < 0 ||
                    H5Tset_ebias(type, (size_t)format.bias) < 0)) ||
      H5Tset_offset(type, offset) < 0 || H5Tset_precision(type, bits) < 0 || H5Tset_size(type, size) < 0) {
    H5Tclose(type);
    return -1;
  }
  return type;
}

/* Says whether the type is one that `__tightpack_h5_type` makes, and that converts to binary64 without loss.
 */
__tightpack_inline int __tightpack_h5_format(hid_t type, struct __tightpack_format *format) {
  const int is_float = H5Tget_class(type) == H5T_FLOAT;
  size_t mantissa = 0;
  hid_t same;
  int is_same;
  if (is_float)
    H5Tget_fields(type, NULL, NULL, NULL, NULL, &mantissa);
  format->is_signed = is_float || H5Tget_sign(type) == H5T_SGN_2;
  format->bits = H5Tget_precision(type);
  format->mantissa = mantissa;
  format->bias = is_float ? H5Tget_ebias(type) : 0;
  if (H5Tget_size(type) > 8 ||
      (is_float && !(mantissa && __tightpack_is_within(*format, __tightpack_ieee(8)))))
    return 0;
  same = __tightpack_h5_type(*format, H5Tget_size(type), (size_t)H5Tget_offset(type));
  is_same = H5Tequal(type, same) > 0;
  H5Tclose(same);
  return is_same;
}

/* Notes the dataset's chunks if they are whole records behind the n-bit filter alone. */
__tightpack_inline void __tightpack_h5_find_chunks(const struct __tightpack_h5_job *job,
                                                   struct __tightpack_h5_dataset *dataset) {
  const hid_t list = H5Dget_create_plist(dataset->id);
  hsize_t chunk[H5S_MAX_RANK];
  unsigned options = 0;
  if (!job->is_parallel && H5Pget_nfilters(list) == 1 &&
      H5Pget_filter2(list, 0, NULL, NULL, NULL, 0, NULL, NULL) == H5Z_FILTER_NBIT &&
      H5Tget_precision(dataset->type) < 8 * H5Tget_size(dataset->type) &&
      H5Pget_chunk(list, H5S_MAX_RANK, chunk) > 0 && H5Pget_chunk_opts(list, &options) >= 0 && options == 0 &&
      memcmp(chunk + 1, dataset->shape + 1, (size_t)dataset->facts.rank * sizeof *chunk) == 0 &&
      (chunk[0] == 1 || chunk[0] * dataset->facts.elements <= __tightpack_h5_elements))
    dataset->chunk = chunk[0];
  H5Pclose(list);
}

/* Opens a member's dataset, and checks its shape. */
__tightpack_inline int __tightpack_h5_open(struct __tightpack_h5_job *job,
                                           struct __tightpack_h5_dataset *dataset) {
  hsize_t shape[H5S_MAX_RANK];
  hid_t space;
  int rank;
  if (H5Lexists(job->group, dataset->member->name, H5P_DEFAULT) == 0)
    return __tightpack_h5_fail(job, dataset, "is missing in the file");
  dataset->id = H5Dopen2(job->group, dataset->member->name, H5P_DEFAULT);
  dataset->type = dataset->id < 0 ? -1 : H5Dget_type(dataset->id);
  space = dataset->type < 0 ? -1 : H5Dget_space(dataset->id);
  if (space < 0)
    return __tightpack_h5_fail(job, dataset, "cannot be opened as a dataset");
  rank = H5Sget_simple_extent_dims(space, shape, NULL);
  H5Sclose(space);
  if (rank != (int)dataset->facts.rank + 1 ||
      memcmp(shape + 1, dataset->shape + 1, (size_t)dataset->facts.rank * sizeof *shape) != 0)
    return __tightpack_h5_fail(job, dataset, "has another shape in the file");
  dataset->shape[0] = shape[0];
  __tightpack_h5_find_chunks(job, dataset);
  return 0;
}

__tightpack_inline int __tightpack_h5_check_total(struct __tightpack_h5_job *job,
                                                  const struct __tightpack_h5_dataset *dataset) {
  if (dataset->shape[0] == job->total)
    return 0;
  return __tightpack_h5_fail(job, dataset, "has %llu records in the file, not %llu",
                             (unsigned long long)dataset->shape[0], (unsigned long long)job->total);
}

__tightpack_inline int __tightpack_h5_check_range(struct __tightpack_h5_job *job) {
  if (job->first <= job->total && job->count <= job->total - job->first)
    return 0;
  return __tightpack_h5_fail(
      job, job->datasets, "has %llu records in the file, too few for %llu from record %llu on",
      (unsigned long long)job->total, (unsigned long long)job->count, (unsigned long long)job->first);
}

/* Reads or writes some records of a dataset. */
__tightpack_inline herr_t __tightpack_h5_transfer(const struct __tightpack_h5_dataset *dataset, hsize_t first,
                                                  hsize_t rows, hid_t type, void *buffer, int writes) {
  hsize_t start[H5S_MAX_RANK] = {0}, shape[H5S_MAX_RANK];
  hid_t file = H5Dget_space(dataset->id), memory, stack;
  herr_t status;
  memcpy(shape, dataset->shape, sizeof shape);
  start[0] = first, shape[0] = rows;
  memory = H5Screate_simple((int)dataset->facts.rank + 1, shape, NULL);
  status = H5Sselect_hyperslab(file, H5S_SELECT_SET, start, NULL, shape, NULL);
  if (status >= 0)
    status = writes ? H5Dwrite(dataset->id, type, memory, file, H5P_DEFAULT, buffer)
                    : H5Dread(dataset->id, type, memory, file, H5P_DEFAULT, buffer);
  stack = status < 0 ? H5Eget_current_stack() : -1;
  H5Sclose(memory);
  H5Sclose(file);
  if (stack >= 0)
    H5Eset_current_stack(stack);
  return status;
}

/* The end of the block of `rows` records that holds record `first`, or of the job. */
__tightpack_inline hsize_t __tightpack_h5_block_end(const struct __tightpack_h5_job *job, hsize_t first,
                                                    hsize_t rows) {
  const hsize_t end = first - first % rows + rows;
  return end < job->first + job->count ? end : job->first + job->count;
}

/* Parallel HDF5 lets a rank write on its own only where there is no filter. */
__tightpack_inline int __tightpack_h5_create(struct __tightpack_h5_job *job,
                                             struct __tightpack_h5_dataset *dataset) {
  const struct __tightpack_facts *facts = &dataset->facts;
  const size_t size = (size_t)(job->is_parallel ? facts->unfiltered_size : facts->filtered_size);
  const size_t offset = (size_t)(job->is_parallel ? 0 : facts->filtered_offset);
  const hid_t type = __tightpack_h5_type(facts->stored, size, offset), list = H5Pcreate(H5P_DATASET_CREATE);
  const int rank = (int)facts->rank + 1;
  hid_t space, made;
  int status = 0;
  dataset->size = size, dataset->offset = offset;
  dataset->shape[0] = job->rows;
  if (!job->is_parallel && job->total > 0 && size <= 8 && facts->stored.bits < 8 * size) {
    H5Pset_chunk(list, rank, dataset->shape);
    H5Pset_nbit(list);
  }
  dataset->shape[0] = job->total;
  space = H5Screate_simple(rank, dataset->shape, NULL);
  if (H5Lexists(job->group, dataset->member->name, H5P_DEFAULT) <= 0) {
    made = H5Dcreate2(job->group, dataset->member->name, type, space, H5P_DEFAULT, list, H5P_DEFAULT);
    if (made < 0 || H5Dclose(made) < 0)
      status = __tightpack_h5_fail(job, dataset, "cannot be created");
  }
  if (status < 0 || __tightpack_h5_open(job, dataset) < 0 || __tightpack_h5_check_total(job, dataset) < 0)
    status = -1;
  else if (H5Tequal(type, dataset->type) <= 0)
    status = __tightpack_h5_fail(job, dataset,
                                 "has another type in the file; all ranges need the same attributes");
  H5Sclose(space);
  H5Pclose(list);
  H5Tclose(type);
  return status;
}

/* The size of an element on its way to the file, or 0 if the block is a chunk, which we filter ourselves. */
__tightpack_inline size_t __tightpack_h5_size_in_block(const struct __tightpack_h5_job *job,
                                                       const struct __tightpack_h5_dataset *dataset,
                                                       hsize_t first, hsize_t rows) {
  const int is_whole = first % job->rows == 0 && (rows == job->rows || first + rows == job->total);
  return is_whole && dataset->chunk == job->rows ? 0 : dataset->size;
}

/* Adds `count` records to a dataset's block, which has `done` already. */
__tightpack_inline void __tightpack_h5_fill(const struct __tightpack_h5_job *job,
                                            const struct __tightpack_h5_dataset *dataset, const char *records,
                                            size_t count, size_t done, size_t size) {
  const struct __tightpack_facts *facts = &dataset->facts;
  unsigned char *end = dataset->block + done * facts->elements * (size ? 8 * size : facts->stored.bits) / 8;
  const int is_native = facts->size > 8 || facts->stored.bits == 8 * facts->size;
  dataset->member->copy(records, count, is_native ? end : job->values, 0);
  if (!is_native)
    __tightpack_encode(facts, job->values, count * (size_t)facts->elements, end, size, dataset->offset);
}

/* All members of a few records are taken in turn, so that those come from memory once. */
__tightpack_inline int __tightpack_h5_write_block(struct __tightpack_h5_job *job, hsize_t first,
                                                  size_t rows) {
  struct __tightpack_h5_dataset *dataset, *const end = job->datasets + job->dataset_count;
  const char *records = job->records + (first - job->first) * job->record_size;
  hsize_t start[H5S_MAX_RANK] = {0};
  size_t done, batch;
  for (done = 0; done < rows; done += batch) {
    batch = rows - done < __tightpack_batch ? rows - done : (size_t)__tightpack_batch;
    for (dataset = job->datasets; dataset != end; ++dataset)
      __tightpack_h5_fill(job, dataset, records + done * job->record_size, batch, done,
                          __tightpack_h5_size_in_block(job, dataset, first, rows));
  }
  for (start[0] = first, dataset = job->datasets; dataset != end; ++dataset) {
    const size_t bits = (size_t)(dataset->facts.elements * dataset->facts.stored.bits);
    const size_t used = (rows * bits + 7) / 8, whole = (size_t)job->rows * bits / 8 + 1;
    herr_t status;
    if (__tightpack_h5_size_in_block(job, dataset, first, rows)) {
      status = __tightpack_h5_transfer(dataset, first, rows, dataset->type, dataset->block, 1);
    } else {
      memset(dataset->block + used, 0, whole - used);
      status = H5Dwrite_chunk(dataset->id, H5P_DEFAULT, 0, start, whole, dataset->block);
    }
    if (status < 0)
      return __tightpack_h5_fail(job, dataset, "cannot be written");
  }
  return 0;
}

__tightpack_inline int __tightpack_h5_write(struct __tightpack_h5_job *job) {
  struct __tightpack_h5_dataset *dataset, *const end = job->datasets + job->dataset_count;
  hsize_t first, next;
  if (job->group < 0) {
    const hid_t list = H5Pcreate(H5P_LINK_CREATE);
    H5Pset_create_intermediate_group(list, 1);
    job->group = H5Gcreate2(job->location, job->name, list, H5P_DEFAULT, H5P_DEFAULT);
    if (job->group < 0)
      __tightpack_h5_fail(job, NULL, "cannot be created");
    H5Pclose(list);
    if (job->group < 0)
      return -1;
  }
  /* The last chunk takes as much room as the others, so all are made equally full. */
  if (job->total > 0)
    job->rows = (job->total - 1) / ((job->total - 1) / job->rows + 1) + 1;
  for (dataset = job->datasets; dataset != end && !job->is_range; ++dataset)
    if (H5Lexists(job->group, dataset->member->name, H5P_DEFAULT) > 0)
      return __tightpack_h5_fail(job, dataset, "is in the file already");
  for (dataset = job->datasets; dataset != end; ++dataset)
    if (__tightpack_h5_create(job, dataset) < 0)
      return -1;
  /* Only now may one rank fail alone, since all make the datasets together. */
  if (__tightpack_h5_check_range(job) < 0)
    return -1;
  for (dataset = job->datasets; dataset != end; ++dataset) {
    if (__tightpack_h5_reserve(job, dataset,
                               job->rows < __tightpack_batch ? job->rows : (hsize_t)__tightpack_batch) < 0)
      return -1;
    dataset->block =
        (unsigned char *)malloc((size_t)(job->rows * dataset->facts.elements) * dataset->size + 16);
    if (!dataset->block)
      return __tightpack_h5_fail(job, dataset, "does not fit in memory");
  }
  for (first = job->first; first < job->first + job->count; first = next) {
    next = __tightpack_h5_block_end(job, first, job->rows);
    if (__tightpack_h5_write_block(job, first, (size_t)(next - first)) < 0)
      return -1;
  }
  return 0;
}

/* Reads the chunk that holds record `first`, still filtered. Says whether it could. */
__tightpack_inline int __tightpack_h5_read_chunk(struct __tightpack_h5_job *job,
                                                 const struct __tightpack_h5_dataset *dataset, hsize_t first,
                                                 uint64_t bits) {
  hsize_t start[H5S_MAX_RANK] = {0}, size = 0;
  uint32_t skipped = 0;
  size_t room = job->capacity;
  start[0] = first - first % dataset->chunk;
  if (H5Dget_chunk_storage_size(dataset->id, start, &size) < 0 || size > room ||
      8 * size < dataset->chunk * dataset->facts.elements * bits)
    return 0;
#if H5_VERSION_GE(2, 0, 0)
  return H5Dread_chunk2(dataset->id, H5P_DEFAULT, start, &skipped, job->bytes, &room) >= 0 && !skipped;
#else
  return H5Dread_chunk(dataset->id, H5P_DEFAULT, start, &skipped, job->bytes) >= 0 && !skipped;
#endif
}

/* Chooses the type in which to take a dataset from HDF5: its own where we can convert that. */
__tightpack_inline hid_t __tightpack_h5_choose_type(struct __tightpack_h5_dataset *dataset,
                                                    struct __tightpack_format *format) {
  const H5T_class_t kind = H5Tget_class(dataset->type);
  const int is_float = dataset->facts.stored.mantissa != 0, is_long = dataset->facts.size > 8;
  int is_ours;
  if (!(kind == H5T_INTEGER || kind == H5T_ENUM || (kind == H5T_FLOAT && is_float)) ||
      (H5Tget_size(dataset->type) > 8 && !is_long))
    return -1;
  is_ours = __tightpack_h5_format(dataset->type, format);
  if (is_ours && !is_long && is_float == (kind == H5T_FLOAT))
    return dataset->type;
  dataset->chunk = 0;
  /* By way of a `double`, an integer would be rounded twice. */
  if (is_float && kind == H5T_INTEGER && dataset->facts.size == 4) {
    *format = __tightpack_ieee(4);
    return H5T_NATIVE_FLOAT;
  }
  if (is_float) {
    *format = __tightpack_ieee(8);
    return is_long ? H5T_NATIVE_LDOUBLE : H5T_NATIVE_DOUBLE;
  }
  format->bits = 64;
  return format->is_signed ? H5T_NATIVE_INT64 : H5T_NATIVE_UINT64;
}

/* Checks each value of a member, and if `stores` is set stores it too. */
__tightpack_inline int __tightpack_h5_read_member(struct __tightpack_h5_job *job,
                                                  struct __tightpack_h5_dataset *dataset, int stores) {
  const struct __tightpack_facts *facts = &dataset->facts;
  struct __tightpack_format format;
  const hid_t type = __tightpack_h5_choose_type(dataset, &format);
  const hsize_t rows = dataset->chunk ? dataset->chunk : job->rows;
  const int is_long = facts->size > 8;
  uint64_t codes[__tightpack_batch];
  hsize_t first, next;
  size_t done, batch, good, size, offset;
  int is_sure;
  if (type < 0)
    return __tightpack_h5_fail(job, dataset, "has a type in the file that does not convert to its own");
  if (__tightpack_h5_reserve(job, dataset, rows) < 0)
    return -1;
  size = H5Tget_size(type), offset = (size_t)H5Tget_offset(type);
  is_sure = __tightpack_holds_all(facts, format);
  for (first = job->first; first < job->first + job->count; first = next) {
    const int is_filtered = dataset->chunk && __tightpack_h5_read_chunk(job, dataset, first, format.bits);
    const size_t count =
        (size_t)(((next = __tightpack_h5_block_end(job, first, rows)) - first) * facts->elements);
    if (!is_filtered && __tightpack_h5_transfer(dataset, first, next - first, type, job->bytes, 0) < 0)
      return __tightpack_h5_fail(job, dataset, "cannot be read");
    for (done = 0; done < count && (stores || !is_sure); done += batch) {
      good = batch = count - done < __tightpack_batch ? count - done : (size_t)__tightpack_batch;
      if (is_long)
        __tightpack_load_long(codes, batch, job->bytes + done * size);
      else if (is_filtered)
        __tightpack_unpack(codes, batch, job->bytes, first % rows * facts->elements + done, format.bits);
      else
        __tightpack_load(codes, batch, job->bytes + done * size, size, offset, format.bits);
      if (!is_long)
        good = __tightpack_convert(facts, format, codes, batch);
      if (!is_sure)
        good = __tightpack_check(facts, dataset->enumerators, codes, good, done);
      if (good < batch)
        return __tightpack_h5_fail(job, dataset, "cannot hold the value of record %llu in the file",
                                   (unsigned long long)(first + (done + good) / facts->elements));
      if (stores && !is_long)
        __tightpack_store(codes, batch, job->values + done * facts->size, (size_t)facts->size, 0);
    }
    if (stores)
      dataset->member->copy(job->records + (first - job->first) * job->record_size, (size_t)(next - first),
                            is_long ? job->bytes : job->values, 1);
  }
  return 0;
}

/* The file is read twice, so that nothing is stored until all is known to fit. */
__tightpack_inline int __tightpack_h5_read(struct __tightpack_h5_job *job) {
  struct __tightpack_h5_dataset *dataset, *const end = job->datasets + job->dataset_count;
  int stores;
  if (job->group < 0)
    return __tightpack_h5_fail(job, NULL, "cannot be opened");
  for (dataset = job->datasets; dataset != end; ++dataset) {
    if (__tightpack_h5_open(job, dataset) < 0)
      return -1;
    if (job->is_range && dataset == job->datasets)
      job->total = dataset->shape[0];
    if (__tightpack_h5_check_total(job, dataset) < 0)
      return -1;
  }
  if (__tightpack_h5_check_range(job) < 0)
    return -1;
  for (stores = 0; stores < 2; ++stores)
    for (dataset = job->datasets; dataset != end; ++dataset)
      if (__tightpack_h5_read_member(job, dataset, stores) < 0)
        return -1;
  return 0;
}

__tightpack_inline int __tightpack_h5_begin(struct __tightpack_h5_job *job,
                                            const struct __tightpack_member *members) {
  size_t count = 0, axis;
  uint64_t all = 0;
  while (members[count].name)
    ++count;
  job->datasets = (struct __tightpack_h5_dataset *)calloc(count, sizeof *job->datasets);
  if (!job->datasets)
    return __tightpack_h5_fail(job, NULL, "does not fit in memory");
  for (job->rows = __tightpack_h5_rows; job->dataset_count < count; ++job->dataset_count) {
    struct __tightpack_h5_dataset *dataset = &job->datasets[job->dataset_count];
    const uint64_t *shape = members[job->dataset_count].facts + sizeof dataset->facts / sizeof *shape;
    dataset->member = &members[job->dataset_count];
    dataset->id = dataset->type = -1;
    memcpy(&dataset->facts, dataset->member->facts, sizeof dataset->facts);
    for (axis = 0; axis < dataset->facts.rank; ++axis)
      dataset->shape[axis + 1] = shape[axis];
    dataset->enumerators = shape + dataset->facts.rank;
    all += dataset->facts.elements;
    while (job->rows > 1 && (job->rows * dataset->facts.elements > __tightpack_h5_elements ||
                             job->rows * all > __tightpack_h5_all_elements))
      job->rows /= 2;
  }
  job->is_parallel = __tightpack_h5_is_parallel(job->location);
  job->group = H5Gopen2(job->location, job->name, H5P_DEFAULT);
  return 0;
}

/* Closing a dataset writes what HDF5 has kept of it. */
__tightpack_inline int __tightpack_h5_end(struct __tightpack_h5_job *job, int status) {
  size_t index;
  for (index = 0; index < job->dataset_count; ++index) {
    const struct __tightpack_h5_dataset *dataset = &job->datasets[index];
    free(dataset->block);
    if (dataset->type >= 0)
      H5Tclose(dataset->type);
    if (dataset->id >= 0 && H5Dclose(dataset->id) < 0 && status >= 0)
      status = __tightpack_h5_fail(job, dataset, "cannot be written");
  }
  if (job->group >= 0)
    H5Gclose(job->group);
  free(job->datasets);
  free(job->values);
  free(job->bytes);
  return status;
}

__tightpack_inline herr_t __tightpack_h5_run(int (*work)(struct __tightpack_h5_job *), hid_t location,
                                             const char *name, int is_range, hsize_t total, hsize_t first,
                                             const void *records, hsize_t count, size_t record_size,
                                             const struct __tightpack_member *members) {
  struct __tightpack_h5_job job;
  H5E_auto2_t report = NULL;
  void *context = NULL;
  int status = -1;
  memset(&job, 0, sizeof job);
  job.location = location, job.group = job.stack = -1;
  job.name = name, job.records = (const char *)records, job.record_size = record_size;
  job.is_range = is_range, job.total = is_range ? total : count, job.first = first, job.count = count;
  H5E_BEGIN_TRY {
    status = __tightpack_h5_end(&job, __tightpack_h5_begin(&job, members) < 0 ? -1 : work(&job));
  }
  H5E_END_TRY
  H5Eclear2(H5E_DEFAULT);
  if (status >= 0)
    return 0;
  H5Eget_auto2(H5E_DEFAULT, &report, &context);
  if (job.stack >= 0)
    H5Eset_current_stack(job.stack);
  H5Epush2(H5E_DEFAULT, "tightpack_hdf5.h",
           work == __tightpack_h5_read ? "TIGHTPACK_H5_READ" : "TIGHTPACK_H5_WRITE", __LINE__, H5E_ERR_CLS,
           H5E_DATASET, work == __tightpack_h5_read ? H5E_READERROR : H5E_WRITEERROR, "%s", job.message);
  if (report)
    report(H5E_DEFAULT, context);
  return -1;
}

/* The records in the group `name`, as its first dataset has them. Negative on failure. */
__tightpack_inline hssize_t tightpack_h5_count(hid_t location, const char *name) {
  const hid_t dataset = H5Oopen_by_idx(location, name, H5_INDEX_NAME, H5_ITER_INC, 0, H5P_DEFAULT);
  const hid_t space = dataset < 0 ? -1 : H5Dget_space(dataset);
  hsize_t shape[H5S_MAX_RANK];
  const int rank = space < 0 ? -1 : H5Sget_simple_extent_dims(space, shape, NULL);
  if (space >= 0)
    H5Sclose(space);
  if (dataset >= 0)
    H5Oclose(dataset);
  return rank > 0 ? (hssize_t)shape[0] : -1;
}

/* NOLINTEND(bugprone-reserved-identifier) */

#endif
