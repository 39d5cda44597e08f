/* Macros for code that other compilers build too. Without tightpack they vanish, and the members stay plain.
 *
 *   struct particle {
 *     TIGHTPACK_MANTISSA(23) double velocity[3];
 *     TIGHTPACK_RANGE(0, 63) TIGHTPACK_GROUP(mesh) int level;
 *   };
 *
 * Copy this file into your project if it must build where tightpack is not installed. */

#ifndef TIGHTPACK_H
#define TIGHTPACK_H

/* The plugin defines the second macro where it packs nothing, but lets the linker compare layouts. */
#if defined(__PACKED_ATTRIBUTES_LANGUAGE_EXTENSION__) || defined(__tightpack_comparing)
/* This spelling works in every version of C and C++, with no pedantic warning. */
#define TIGHTPACK_PACK __attribute__((annotate("tightpack.pack")))
#define TIGHTPACK_RANGE(...) __attribute__((annotate("tightpack.pack_range", __VA_ARGS__)))
#define TIGHTPACK_MANTISSA(...) __attribute__((annotate("tightpack.mantissa", __VA_ARGS__)))
#define TIGHTPACK_EXPONENT(...) __attribute__((annotate("tightpack.exponent", __VA_ARGS__)))
#define TIGHTPACK_NONNEGATIVE __attribute__((annotate("tightpack.nonnegative")))
#define TIGHTPACK_BINARY32 __attribute__((annotate("tightpack.binary32")))
#define TIGHTPACK_BINARY16 __attribute__((annotate("tightpack.binary16")))
#define TIGHTPACK_BFLOAT16 __attribute__((annotate("tightpack.bfloat16")))
#define TIGHTPACK_FIXED(...) __attribute__((annotate("tightpack.fixed", __VA_ARGS__)))
#define TIGHTPACK_PERIODIC(...) __attribute__((annotate("tightpack.periodic", __VA_ARGS__)))
#define TIGHTPACK_ALSO(...) __attribute__((annotate("tightpack.also", __VA_ARGS__)))
#define TIGHTPACK_ATOMIC __attribute__((annotate("tightpack.atomic")))
#define TIGHTPACK_GROUP(name) __attribute__((annotate("tightpack.group", #name)))
#define TIGHTPACK_ROUNDING(mode) __attribute__((annotate("tightpack.rounding", #mode)))
#endif

#ifdef __PACKED_ATTRIBUTES_LANGUAGE_EXTENSION__

#define TIGHTPACK_IS_PACKING 1

/* As a statement in the body of an outer loop, promises that nothing changes the members that its inner loops
 * read while it runs, and that all of their records may be read. See docs/performance.md. */
#define TIGHTPACK_UNPACK_ONCE() __asm__ volatile("/* tightpack.unpack_once */")

/* Seeds stochastic rounding in the calling thread. */
#define TIGHTPACK_SEED(seed) __tightpack_seed(seed)
/* Sets the number from which dithered rounding draws in all threads, usually to the time step. A device has a
 * number of its own, which a call in device code sets. */
#define TIGHTPACK_DITHER(number) __tightpack_dither(number)

/* The plugin defines these functions. NOLINTBEGIN(bugprone-reserved-identifier) */
#ifdef __cplusplus
extern "C" {
#endif
void __tightpack_seed(__UINT64_TYPE__ seed);
#if defined(__CUDA__) || defined(__HIP__)
__attribute__((host, device))
#endif
void __tightpack_dither(__UINT64_TYPE__ number);
#ifdef __cplusplus
}
#endif
/* NOLINTEND(bugprone-reserved-identifier) */

#else

#define TIGHTPACK_IS_PACKING 0
/* The plugin refuses a precompiled header that has this macro. */
#define TIGHTPACK_ANNOTATIONS_IGNORED

#ifndef __tightpack_comparing
#define TIGHTPACK_PACK
#define TIGHTPACK_RANGE(...)
#define TIGHTPACK_MANTISSA(...)
#define TIGHTPACK_EXPONENT(...)
#define TIGHTPACK_NONNEGATIVE
#define TIGHTPACK_BINARY32
#define TIGHTPACK_BINARY16
#define TIGHTPACK_BFLOAT16
#define TIGHTPACK_FIXED(...)
#define TIGHTPACK_PERIODIC(...)
#define TIGHTPACK_ALSO(...)
#define TIGHTPACK_ATOMIC
#define TIGHTPACK_GROUP(name)
#define TIGHTPACK_ROUNDING(mode)
#endif

#define TIGHTPACK_UNPACK_ONCE() ((void)0)
#define TIGHTPACK_SEED(seed) ((void)(seed))
#define TIGHTPACK_DITHER(number) ((void)(number))

/* See tightpack_predefines.h. This stops a compiler, but not clangd or clang-tidy, which assemble nothing. */
#ifdef __tightpack_not_loaded
__asm__(".error \"tightpack: this file is meant to be packed, but the compiler has not loaded the plugin; "
        "keep -fpass-plugin in its command\"");
#endif

#endif

/* Columns: one member of an array of records, copied to and from a plain array. They take the place of a
 * member's address or offset in a table, under any compiler. See docs/files.md.
 *
 *   static const struct tightpack_column mass = TIGHTPACK_COLUMN(struct body, mass);
 *   tightpack_gather(&mass, bodies, count, floats);
 *
 * NOLINTBEGIN(bugprone-reserved-identifier): the user's macros are in force. */
#if !defined(__OPENCL_C_VERSION__) && !defined(__OPENCL_CPP_VERSION__) && !defined(__ASSEMBLER__)

#ifdef __GNUC__
typedef __SIZE_TYPE__ __tightpack_size;
#define __tightpack_memcpy __builtin_memcpy
#define __tightpack_offsetof __builtin_offsetof
#else
#include <stddef.h>
#include <string.h>
typedef size_t __tightpack_size;
#define __tightpack_memcpy memcpy
#define __tightpack_offsetof offsetof
#endif

/* Writes to the records if the last argument is not 0, and else to the values. */
typedef void (*__tightpack_copier)(const void *, __tightpack_size, const void *, int);

struct tightpack_column {
  const char *member_name;
  /* In bytes. The member is taken in its declared type, and has `element_count` elements if it is an array.
   */
  __tightpack_size record_size, member_size, element_size, element_count;
  __tightpack_size __offset;
  __tightpack_copier __copy;
};

#ifdef __cplusplus
#define __tightpack_inline inline
#define __tightpack_cast(type, value) static_cast<type>(value)
#if __cplusplus >= 201103L
#define __tightpack_null nullptr
#else
#define __tightpack_null 0
#endif
/* The header may be included inside `extern "C"`. */
extern "C++" {
template <class __Type> struct __tightpack_element {
  static const __tightpack_size __size = sizeof(__Type);
};
template <class __Type, __tightpack_size __Length>
struct __tightpack_element<__Type[__Length]> : __tightpack_element<__Type> {};
}
#define __tightpack_element_size(member) ::__tightpack_element<__typeof__(member)>::__size
#else
#define __tightpack_cast(type, value) ((type)(value))
#define __tightpack_null 0
#ifdef __GNUC__
#define __tightpack_inline static __inline__ __attribute__((__unused__))
/* Only an array is a pointer by its value, and not by its type. */
#define __tightpack_is_array(e)                                                                              \
  (__builtin_classify_type(e) == 5 && !__builtin_types_compatible_p(__typeof__(e), __typeof__((void)0, (e))))
#define __tightpack_first(e) (*__builtin_choose_expr(__tightpack_is_array(e), (e), &(e)))
#define __tightpack_element_size(member)                                                                     \
  sizeof(__tightpack_first(__tightpack_first(__tightpack_first(member))))
#else
#define __tightpack_inline static inline
#define __tightpack_element_size(member) sizeof(member)
#endif
#endif

#if defined(__PACKED_ATTRIBUTES_LANGUAGE_EXTENSION__) && defined(__clang__)
/* The plugin puts a function that it has generated in the place of this one. */
void __tightpack_column(const void *, __tightpack_size, const void *, int);
#define __tightpack_place(record, member)                                                                    \
  _Pragma("clang diagnostic push")                                                                           \
      _Pragma("clang diagnostic ignored \"-Winvalid-offsetof\"") __builtin_choose_expr(                      \
          1, __builtin_offsetof(record, member), &__tightpack_column),                                       \
      __builtin_choose_expr(1, &__tightpack_column, __builtin_offsetof(record, member))                      \
          _Pragma("clang diagnostic pop")
#else
#define __tightpack_place(record, member) __tightpack_offsetof(record, member), __tightpack_null
#endif

/* NOLINTNEXTLINE(bugprone-macro-parentheses): a type takes none. */
#define __tightpack_member_of(record, member) (__tightpack_cast(record *, __tightpack_null)->member)
/* The sum keeps linters from taking this for a mistaken count of an array. */
#define __tightpack_element_count(member) (sizeof(member) / (0 + __tightpack_element_size(member)))

/* A constant initialiser. The member may be a path, such as `inner.x` or `v[2]`. */
#define TIGHTPACK_COLUMN(record, member)                                                                     \
  {#member,                                                                                                  \
   sizeof(record),                                                                                           \
   sizeof(__tightpack_member_of(record, member)),                                                            \
   __tightpack_element_size(__tightpack_member_of(record, member)),                                          \
   __tightpack_element_count(__tightpack_member_of(record, member)),                                         \
   __tightpack_place(record, member)}

__tightpack_inline void __tightpack_stride(char *__to, __tightpack_size __to_step, const char *__from,
                                           __tightpack_size __from_step, __tightpack_size __count,
                                           __tightpack_size __size) {
/* A copy of a constant size is one or two moves. */
#define __tightpack_loop(size)                                                                               \
  for (; __count; --__count, __to += __to_step, __from += __from_step)                                       \
    __tightpack_memcpy(__to, __from, size);                                                                  \
  break
  switch (__size) {
  case 1:
    __tightpack_loop(1);
  case 2:
    __tightpack_loop(2);
  case 4:
    __tightpack_loop(4);
  case 8:
    __tightpack_loop(8);
  case 12:
    __tightpack_loop(12);
  case 16:
    __tightpack_loop(16);
  case 24:
    __tightpack_loop(24);
  default:
    __tightpack_loop(__size);
  }
#undef __tightpack_loop
}

/* Copies the member of `count` records to `values`, in its declared type and in a row. */
__tightpack_inline void tightpack_gather(const struct tightpack_column *__column, const void *__records,
                                         __tightpack_size __count, void *__values) {
  if (__column->__copy)
    __column->__copy(__records, __count, __values, 0);
  else if (__count)
    __tightpack_stride(__tightpack_cast(char *, __values), __column->member_size,
                       __tightpack_cast(const char *, __records) + __column->__offset, __column->record_size,
                       __count, __column->member_size);
}

/* Stores `values` to the member of `count` records, as assignments would. */
__tightpack_inline void tightpack_scatter(const struct tightpack_column *__column, void *__records,
                                          __tightpack_size __count, const void *__values) {
  if (__column->__copy)
    __column->__copy(__records, __count, __values, 1);
  else if (__count)
    __tightpack_stride(__tightpack_cast(char *, __records) + __column->__offset, __column->record_size,
                       __tightpack_cast(const char *, __values), __column->member_size, __count,
                       __column->member_size);
}

#endif
/* NOLINTEND(bugprone-reserved-identifier) */

#endif
