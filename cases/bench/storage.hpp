// How the members of the particle are stored. One of the macros below chooses; without any they are doubles.
#pragma once

#if defined(STORAGE_BINARY32)
#define REAL [[tightpack::binary32]] double
#elif defined(STORAGE_MANTISSA23)
#define REAL [[clang::mantissa(23), tightpack::rounding(truncate)]] double
#elif defined(STORAGE_NARROW)
#define POSITION [[tightpack::periodic(0.0, 1.0, 32)]] double
#define REAL [[tightpack::binary16]] double
#elif defined(STORAGE_BFLOAT16)
#define POSITION [[tightpack::periodic(0.0, 1.0, 32)]] double
#define REAL [[tightpack::bfloat16]] double
#else
#define PACK
#define PACK_BYTE
#if defined(STORAGE_FLOAT)
#define REAL float
#elif defined(STORAGE_CONTROL)
#define POSITION REAL
#define REAL [[clang::mantissa(52)]] double
#else
#define REAL double
#endif
#endif

#ifndef POSITION
#define POSITION double
#endif
#ifndef PACK
#define PACK [[clang::pack]]
#define PACK_BYTE [[clang::pack_range(0, 255)]]
#endif
