/* Converts between plain arrays and the elements of HDF5's datasets. It is a part of tightpack_hdf5.h.
 *
 * HDF5 could do this itself, but takes some fifty times as long for a type that the processor lacks, and
 * drops the payload of a NaN. The user's floating-point flags do not matter to any of this. */
#ifndef TIGHTPACK_NUMBERS_H
#define TIGHTPACK_NUMBERS_H

#include <float.h>
#include <stdint.h>
#include <string.h>

#include "tightpack.h"

/* NOLINTBEGIN(bugprone-reserved-identifier) */

/* An integer, or a float if it has a mantissa. */
struct __tightpack_format {
  uint64_t is_signed, bits, mantissa, bias;
};

/* What the plugin says of a member: see `Column` in layout/src/hdf5.rs. Its shape follows, and then
 * `enumerators` keys. A *key* is an integer or a float's rank, made to compare as an unsigned number. */
struct __tightpack_facts {
  uint64_t size, is_signed, elements, rank;
  struct __tightpack_format stored;
  uint64_t filtered_size, filtered_offset, unfiltered_size;
  uint64_t least, greatest, also, has_nan;
  /* Of a bit set: its words, and the bits of the last if that is not full. */
  uint64_t words, last_bits;
  uint64_t enumerators;
};

/* So many numbers are converted at a time. Whatever their width, they fill whole bytes. */
enum { __tightpack_batch = 512 };

__tightpack_inline uint64_t __tightpack_mask(uint64_t bits) {
  return bits < 64 ? (UINT64_C(1) << bits) - 1 : UINT64_MAX;
}

__tightpack_inline struct __tightpack_format __tightpack_ieee(uint64_t size) {
  const struct __tightpack_format binary32 = {1, 32, 23, 127}, binary64 = {1, 64, 52, 1023};
  return size == 4 ? binary32 : binary64;
}

__tightpack_inline uint64_t __tightpack_infinity(struct __tightpack_format format) {
  return __tightpack_mask(format.bits - 1) & ~__tightpack_mask(format.mantissa);
}

/* Whether each value of one float is a value of another, which is binary32 or binary64. */
__tightpack_inline int __tightpack_is_within(struct __tightpack_format small,
                                             struct __tightpack_format large) {
  return small.mantissa <= large.mantissa && small.bias <= large.bias &&
         __tightpack_infinity(small) >> small.mantissa <= small.bias + large.bias + 1;
}

/* Whether one float is another with a shorter mantissa. */
__tightpack_inline int __tightpack_is_cut(struct __tightpack_format small, struct __tightpack_format large) {
  return small.bias == large.bias && small.bits - small.mantissa == large.bits - large.mantissa;
}

/* The smaller format must hold the values. */
__tightpack_inline void __tightpack_narrow(uint64_t *codes, size_t count, struct __tightpack_format from,
                                           struct __tightpack_format to) {
  const uint64_t cut = from.mantissa - to.mantissa, rebias = from.bias - to.bias;
  const uint64_t infinity = __tightpack_infinity(from), magnitudes = __tightpack_mask(from.bits - 1);
  const uint64_t normal = (rebias + 1) << from.mantissa;
  size_t i;
  for (i = 0; i < count; ++i) {
    const uint64_t magnitude = codes[i] & magnitudes, exponent = magnitude >> from.mantissa;
    /* Each exponent below the least normal one costs another bit. */
    const uint64_t lowered = magnitude >= normal ? rebias : exponent - (exponent != 0);
    uint64_t code = (magnitude - (lowered << from.mantissa)) >> ((cut + rebias - lowered) & 63);
    if (magnitude >= infinity)
      code = __tightpack_infinity(to) | (magnitude - infinity) >> cut;
    codes[i] = code | codes[i] >> (from.bits - 1) << (to.bits - 1);
  }
}

/* The same in a loop that vectorises, from the values themselves. Adding the least normal number of the
 * smaller format moves a subnormal's bits into place. Says whether it could: all must be finite, and normal
 * as they are. */
#define __tightpack_define_narrow(name, real, word)                                                          \
  __tightpack_inline int name(uint64_t *__restrict codes, size_t count, const unsigned char *values,         \
                              struct __tightpack_format to) {                                                \
    const struct __tightpack_format from = __tightpack_ieee(sizeof(real));                                   \
    const word sign = (word)1 << (from.bits - 1), least = (word)(from.bias - to.bias + 1) << from.mantissa;  \
    const word cut = (word)(from.mantissa - to.mantissa), shift = (word)(from.bits - to.bits);               \
    word code, high, low, over = 0;                                                                          \
    real normal, value, greater, lesser;                                                                     \
    size_t i;                                                                                                \
    for (i = 0; i < count; ++i) {                                                                            \
      memcpy(&code, values + i * sizeof code, sizeof code);                                                  \
      over |= (code & ~sign) + ((word)1 << from.mantissa);                                                   \
    }                                                                                                        \
    if (over & sign || from.bias - to.bias < to.mantissa)                                                    \
      return 0;                                                                                              \
    memcpy(&normal, &least, sizeof least);                                                                   \
    for (i = 0; i < count; ++i) {                                                                            \
      memcpy(&code, values + i * sizeof code, sizeof code);                                                  \
      high = code & ~sign;                                                                                   \
      memcpy(&value, &high, sizeof high);                                                                    \
      greater = value > normal ? value : normal, lesser = (value < normal ? value : normal) + normal;        \
      memcpy(&high, &greater, sizeof high);                                                                  \
      memcpy(&low, &lesser, sizeof low);                                                                     \
      codes[i] = (word)(high + low - 2 * least) >> cut | (code & sign) >> shift;                             \
    }                                                                                                        \
    return 1;                                                                                                \
  }
__tightpack_define_narrow(__tightpack_narrow_floats, float, uint32_t)
    __tightpack_define_narrow(__tightpack_narrow_doubles, double, uint64_t)

        __tightpack_inline
    void __tightpack_widen(uint64_t *codes, size_t count, struct __tightpack_format from,
                           struct __tightpack_format to) {
  const uint64_t cut = to.mantissa - from.mantissa, rebias = to.bias - from.bias;
  const uint64_t infinity = __tightpack_infinity(from), magnitudes = __tightpack_mask(from.bits - 1);
  size_t i;
  if (__tightpack_is_cut(from, to)) {
    for (i = 0; i < count; ++i)
      codes[i] <<= cut;
    return;
  }
  for (i = 0; i < count; ++i) {
    const uint64_t magnitude = codes[i] & magnitudes;
    uint64_t wide = magnitude << cut;
    if (magnitude >= infinity) {
      wide |= __tightpack_infinity(to);
    } else if (magnitude != 0) {
      uint64_t shift = wide >> to.mantissa ? 0 : to.mantissa - (uint64_t)(63 - __builtin_clzll(wide));
      shift = shift < rebias ? shift : rebias;
      wide = (wide << shift) + ((rebias - shift) << to.mantissa);
    }
    codes[i] = wide | codes[i] >> (from.bits - 1) << (to.bits - 1);
  }
}

/* Rounds binary64 to binary32. Returns the index of the first finite value that overflows, or `count`. */
__tightpack_inline size_t __tightpack_round(uint64_t *codes, size_t count) {
  size_t i;
  for (i = 0; i < count; ++i) {
    const uint64_t magnitude = codes[i] & __tightpack_mask(63);
    double wide;
    float narrow;
    uint32_t code;
    if (magnitude >= UINT64_C(0x47effffff0000000) && magnitude < __tightpack_infinity(__tightpack_ieee(8)))
      break;
    memcpy(&wide, &codes[i], 8);
    narrow = (float)wide;
    memcpy(&code, &narrow, 4);
    codes[i] = code;
  }
  return i;
}

#define __tightpack_sized(size, loop)                                                                        \
  switch (size) {                                                                                            \
  case 1:                                                                                                    \
    loop(uint8_t, 1) break;                                                                                  \
  case 2:                                                                                                    \
    loop(uint16_t, 2) break;                                                                                 \
  case 4:                                                                                                    \
    loop(uint32_t, 4) break;                                                                                 \
  case 8:                                                                                                    \
    loop(uint64_t, 8) break;                                                                                 \
  default:                                                                                                   \
    loop(uint64_t, size) break;                                                                              \
  }

/* These two move numbers that start at bit `offset` of up to 8 bytes, and may touch 7 more behind the last.
 */
__tightpack_inline void __tightpack_load(uint64_t *__restrict codes, size_t count, const unsigned char *bytes,
                                         size_t size, uint64_t offset, uint64_t bits) {
  const uint64_t mask = __tightpack_mask(bits);
  size_t i;
#define __tightpack_loop(type, step)                                                                         \
  for (i = 0; i < count; ++i) {                                                                              \
    type code;                                                                                               \
    memcpy(&code, bytes + i * (step), sizeof code);                                                          \
    codes[i] = (uint64_t)code >> offset & mask;                                                              \
  }
  __tightpack_sized(size, __tightpack_loop)
#undef __tightpack_loop
}

__tightpack_inline void __tightpack_store(const uint64_t *__restrict codes, size_t count,
                                          unsigned char *bytes, size_t size, uint64_t offset) {
  size_t i;
#define __tightpack_loop(type, step)                                                                         \
  for (i = 0; i < count; ++i) {                                                                              \
    const type code = (type)(codes[i] << offset);                                                            \
    memcpy(bytes + i * (step), &code, sizeof code);                                                          \
  }
  __tightpack_sized(size, __tightpack_loop)
#undef __tightpack_loop
}

/* These two move numbers as HDF5's n-bit filter lays them out: in a row, the most significant bit first. They
 * may touch 8 bytes behind the last. */
__tightpack_inline void __tightpack_pack(uint64_t *__restrict codes, size_t count, unsigned char *bytes,
                                         uint64_t bits) {
  uint64_t word = 0, used = 0, swapped;
  size_t i;
  /* Joining neighbours vectorises, and the loop below does not. */
  for (; count % 2 == 0 && bits < 32; bits *= 2)
    for (count /= 2, i = 0; i < count; ++i)
      codes[i] = codes[2 * i] << bits | codes[2 * i + 1];
  for (i = 0; i < count; ++i) {
    if (used + bits < 64) {
      word = word << bits | codes[i];
      used += bits;
      continue;
    }
    swapped = __builtin_bswap64(word << (64 - used) | codes[i] >> (used + bits - 64));
    memcpy(bytes, &swapped, 8);
    bytes += 8, word = codes[i], used += bits - 64;
  }
  swapped = __builtin_bswap64(word << 1 << (63 - used));
  memcpy(bytes, &swapped, 8);
}

__tightpack_inline void __tightpack_unpack(uint64_t *__restrict codes, size_t count,
                                           const unsigned char *bytes, uint64_t first, uint64_t bits) {
  uint64_t at = first * bits, word;
  size_t i;
  for (i = 0; i < count; ++i, at += bits) {
    memcpy(&word, bytes + at / 8, 8);
    word = __builtin_bswap64(word) << at % 8;
    if (bits > 57)
      word |= (uint64_t)bytes[at / 8 + 8] >> (8 - at % 8);
    codes[i] = word >> (64 - bits);
  }
}

/* Writes `count` values as elements of `size` bytes, or for 0 as the n-bit filter would. */
__tightpack_inline void __tightpack_encode(const struct __tightpack_facts *facts, const unsigned char *values,
                                           size_t count, unsigned char *bytes, size_t size, uint64_t offset) {
  const struct __tightpack_format stored = facts->stored, native = __tightpack_ieee(facts->size);
  const unsigned char *from;
  uint64_t codes[__tightpack_batch];
  size_t done, batch;
  for (done = 0; done < count; done += batch) {
    batch = count - done < __tightpack_batch ? count - done : (size_t)__tightpack_batch;
    from = values + done * facts->size;
    if (!stored.mantissa || __tightpack_is_cut(stored, native)) {
      __tightpack_load(codes, batch, from, facts->size, stored.mantissa ? native.bits - stored.bits : 0,
                       stored.bits);
    } else if (!(facts->size == 4 ? __tightpack_narrow_floats : __tightpack_narrow_doubles)(codes, batch,
                                                                                            from, stored)) {
      __tightpack_load(codes, batch, from, facts->size, 0, 64);
      __tightpack_narrow(codes, batch, native, stored);
    }
    if (size)
      __tightpack_store(codes, batch, bytes + done * size, size, offset);
    else
      __tightpack_pack(codes, batch, bytes + done / 8 * stored.bits, stored.bits);
  }
}

/* Makes codes of the file's format the member's native bits. Returns the index of the first that its declared
 * type cannot hold, or `count`. */
__tightpack_inline size_t __tightpack_convert(const struct __tightpack_facts *facts,
                                              struct __tightpack_format from, uint64_t *codes, size_t count) {
  const uint64_t sign = from.is_signed << (from.bits - 1);
  size_t i;
  if (from.mantissa) {
    const int is_exact = __tightpack_is_within(from, __tightpack_ieee(facts->size));
    __tightpack_widen(codes, count, from, __tightpack_ieee(is_exact ? facts->size : 8));
    return is_exact ? count : __tightpack_round(codes, count);
  }
  for (i = 0; i < count; ++i)
    codes[i] = (codes[i] ^ sign) - sign;
  for (i = 0; i < count && from.is_signed != facts->is_signed; ++i)
    if (codes[i] >> 63)
      return i;
  return count;
}

__tightpack_inline int __tightpack_is_listed(const uint64_t *keys, uint64_t count, uint64_t key) {
  for (; count > 1; count -= count / 2)
    keys += keys[count / 2] <= key ? count / 2 : 0;
  return *keys == key;
}

/* Returns the index of the first of these native values that the member cannot hold, or `count`. `first` is
 * the index of the first among all of the member's elements. */
__tightpack_inline size_t __tightpack_check(const struct __tightpack_facts *facts,
                                            const uint64_t *enumerators, const uint64_t *codes, size_t count,
                                            uint64_t first) {
  const struct __tightpack_format native = __tightpack_ieee(facts->size);
  const uint64_t zero = facts->is_signed << 63, infinity = __tightpack_infinity(native);
  const uint64_t least = facts->least, span = facts->greatest - least;
  size_t i;
  if (facts->stored.mantissa) {
    for (i = 0; i < count; ++i) {
      const uint64_t magnitude = codes[i] & __tightpack_mask(native.bits - 1);
      const uint64_t key = magnitude == codes[i] ? zero + magnitude : zero - magnitude;
      if (key - least > span &&
          !(facts->has_nan && magnitude >= infinity && (key != zero - infinity || least < zero)))
        break;
    }
    return i;
  }
  for (i = 0; i < count; ++i) {
    const uint64_t key = codes[i] ^ zero;
    if ((key - least > span && key != facts->also) ||
        (facts->enumerators && !__tightpack_is_listed(enumerators, facts->enumerators, key)) ||
        (facts->last_bits && (first + i + 1) % facts->words == 0 && codes[i] >> facts->last_bits))
      break;
  }
  return i;
}

/* Whether the member holds every value of a format, which the ends of that show. */
__tightpack_inline int __tightpack_holds_all(const struct __tightpack_facts *facts,
                                             struct __tightpack_format from) {
  const uint64_t sign = from.is_signed << (from.bits - 1),
                 most = __tightpack_mask(from.bits - from.is_signed);
  const uint64_t infinity = from.mantissa ? __tightpack_infinity(from) : 1;
  uint64_t ends[5];
  if (facts->size > 8 || facts->enumerators || facts->last_bits || facts->also != facts->least)
    return 0;
  ends[0] = most, ends[1] = infinity - 1, ends[2] = sign | (infinity - 1);
  ends[3] = from.mantissa ? infinity : 0, ends[4] = sign | ends[3];
  return __tightpack_check(facts, NULL, ends, __tightpack_convert(facts, from, ends, 5), 0) == 5;
}

/* A `long double` is checked as the nearest `double`, or as the largest. */
__tightpack_inline void __tightpack_load_long(uint64_t *codes, size_t count, const unsigned char *bytes) {
  size_t i;
  for (i = 0; i < count; ++i) {
    long double value;
    double nearest;
    memcpy(&value, bytes + i * sizeof value, sizeof value);
    if (__builtin_fabsl(value) > (long double)DBL_MAX && __builtin_fabsl(value) <= LDBL_MAX)
      value = __builtin_copysignl((long double)DBL_MAX, value);
    nearest = (double)value;
    memcpy(&codes[i], &nearest, 8);
  }
}

/* NOLINTEND(bugprone-reserved-identifier) */

#endif
