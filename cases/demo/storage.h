// How the members of the particle are stored. One of the macros below chooses; without any they are doubles.
#pragma once

#if defined(STORAGE_NARROW)
#define POSITION [[tightpack::periodic(0.0, 1.0, 32)]] double
#define REAL [[tightpack::binary16]] double
#elif defined(STORAGE_MANTISSA23)
#define POSITION double
#define REAL [[clang::mantissa(23), tightpack::rounding(nearest)]] double
#elif defined(STORAGE_FLOAT)
#define POSITION double
#define REAL float
#else
#define POSITION double
#define REAL double
#endif
