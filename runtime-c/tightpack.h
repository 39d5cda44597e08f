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

#ifdef __PACKED_ATTRIBUTES_LANGUAGE_EXTENSION__

#define TIGHTPACK_IS_PACKING 1
/* This spelling works in every version of C and C++, with no pedantic warning. */
#define TIGHTPACK_PACK __attribute__((annotate("tightpack.pack")))
#define TIGHTPACK_RANGE(...) __attribute__((annotate("tightpack.pack_range", __VA_ARGS__)))
#define TIGHTPACK_MANTISSA(...) __attribute__((annotate("tightpack.mantissa", __VA_ARGS__)))
#define TIGHTPACK_GROUP(name) __attribute__((annotate("tightpack.group", #name)))
#define TIGHTPACK_ROUNDING(mode) __attribute__((annotate("tightpack.rounding", #mode)))

/* As a statement in the body of an outer loop, promises that nothing changes the members that its inner loops
 * read while it runs, and that all of their records may be read. See docs/performance.md. */
#define TIGHTPACK_UNPACK_ONCE() __asm__ volatile("/* tightpack.unpack_once */")

/* Seeds stochastic rounding in the calling thread. The plugin defines the function. */
#define TIGHTPACK_SEED(seed) __tightpack_seed(seed)
#ifdef __cplusplus
extern "C"
#endif
    void __tightpack_seed(__UINT64_TYPE__ seed); /* NOLINT(bugprone-reserved-identifier) */

#else

#define TIGHTPACK_IS_PACKING 0
#define TIGHTPACK_PACK
#define TIGHTPACK_RANGE(...)
#define TIGHTPACK_MANTISSA(...)
#define TIGHTPACK_GROUP(name)
#define TIGHTPACK_ROUNDING(mode)
#define TIGHTPACK_UNPACK_ONCE() ((void)0)
#define TIGHTPACK_SEED(seed) ((void)(seed))

#endif

#endif
