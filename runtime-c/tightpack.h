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

#endif
