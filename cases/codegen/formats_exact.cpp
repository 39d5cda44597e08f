// Formats, declared types and roundings against exact arithmetic, and the same bits from every build. A store
// is not arithmetic: it takes a signalling NaN, and heeds neither flushing nor the rounding mode.
//
// With `-DSTRIDE=1` it checks every combination, and with the argument `all` every float in binary32,
// binary16 and bfloat16. The model is built apart from the stores, so that their flags do not change it.
// RUN: clang++ -std=c++20 -DMODEL -c %s -o model.o
// RUN: tightpack c++ -std=c++20 -O0 %s model.o && ./a.out > expected
// RUN: for flags in '' '-march=native -ffp-contract=fast' '-march=native -ffast-math' \
// RUN:   -ffast-math '-march=native -frounding-math'; do \
// RUN:   tightpack c++ -std=c++20 -O3 $flags %s model.o; ./a.out | diff - expected; \
// RUN: done
// RUN: for mode in upward downward; do ./a.out $mode | diff - <(grep -v inexact expected); done
// RUN: arm='--target=aarch64-linux-gnu -std=c++20'; clang++ $arm -DMODEL -c %s -o model.o; \
// RUN:   tightpack c++ $arm -O3 -ffp-contract=fast -fuse-ld=lld -static %s model.o; \
// RUN:   qemu-aarch64 a.out | grep -v 'in 16 bytes' | diff - <(grep -v 'in 16 bytes' expected)

#ifndef STRIDE
#define STRIDE 13
#endif

enum Rounding { truncate, nearest, stochastic, dithered };

// The arguments of `exponent` and `mantissa`, with an empty range if there is no `exponent`; or those of
// `fixed` or `periodic`.
struct Format {
  enum { Float, Fixed, Periodic } kind;
  double min, max;
  int bits;
  bool is_signed = true;
};

constexpr int Count = 8;

#define CONSTANTS -0.1, 1.00146484375, -0.0, 65520, 1e-7, -3e-40, 3.3e38, 0.99999994

template <class T> struct Subject {
  const char *name;
  Format format;
  Rounding rounding;
  // Each stores `Count` values, and reads them.
  void (*singly)(const T *, T *), (*in_loop)(const T *, T *), (*in_local)(const T *, T *);
  void (*as_product)(const T *, T, T *);
  void (*constants)(T *);
};

template <class T> void check(const Subject<T> &subject);
void check_all_formats();

#ifndef MODEL

template <class T, class Record> struct Stores {
  // No vector holds a long double, and unrolled loops of them are slow to compile.
  static constexpr int Unrolled = sizeof(T) > 8 ? 1 : Count;

  [[gnu::noinline]] static void store(Record &record, int i, const T *from) { record.all[i] = from[i]; }

  [[gnu::noinline]] static void read(const Record &__restrict record, T *__restrict to) {
#pragma unroll Unrolled
    for (int i = 0; i < Count; ++i)
      to[i] = record.all[i];
  }

  static void singly(const T *from, T *to) {
    Record record{};
#pragma nounroll
    for (int i = 0; i < Count; ++i)
      store(record, i, from), to[i] = record.all[i];
  }

  static void in_loop(const T *from, T *to) {
    Record record;
#pragma unroll Unrolled
    for (int i = 0; i < Count; ++i)
      record.all[i] = from[i];
    read(record, to);
  }

  static void in_local(const T *from, T *to) {
#pragma nounroll
    for (int i = 0; i < Count; ++i) {
      Record record;
      record.all[0] = from[i];
      to[i] = record.all[0];
    }
  }

  static void as_product(const T *from, T factor, T *to) {
    Record record;
#pragma unroll Unrolled
    for (int i = 0; i < Count; ++i)
      record.all[i] = from[i] * factor;
    read(record, to);
  }
};

#define UNWRAP(...) __VA_ARGS__
#define ROUNDED(is_chosen, mode, format, ...)                                                                \
  if constexpr (is_chosen) {                                                                                 \
    struct Record {                                                                                          \
      [[__VA_ARGS__, tightpack::rounding(mode)]] T all[Count];                                               \
    };                                                                                                       \
    using S = Stores<T, Record>;                                                                             \
    static Record constant{{CONSTANTS}};                                                                     \
    check<T>({#__VA_ARGS__ " " #mode,                                                                        \
              {UNWRAP format},                                                                               \
              mode,                                                                                          \
              S::singly,                                                                                     \
              S::in_loop,                                                                                    \
              S::in_local,                                                                                   \
              S::as_product,                                                                                 \
              [](T *to) { S::read(constant, to); }});                                                        \
  }
#define SOMETIMES(...) ROUNDED((__COUNTER__ + sizeof(T)) % STRIDE == 0, __VA_ARGS__)
#define OTHER_MODES(...)                                                                                     \
  SOMETIMES(truncate, __VA_ARGS__) SOMETIMES(stochastic, __VA_ARGS__) SOMETIMES(dithered, __VA_ARGS__)
#define NAMED(...) ROUNDED(true, nearest, __VA_ARGS__) OTHER_MODES(__VA_ARGS__)
#define FORMAT(...) SOMETIMES(nearest, __VA_ARGS__) OTHER_MODES(__VA_ARGS__)
#define FLOAT(bits, min, max)                                                                                \
  FORMAT((Format::Float, min, max, bits), clang::mantissa(bits), tightpack::exponent(min, max))
#define FIXED(...) FORMAT((Format::Fixed, __VA_ARGS__), tightpack::fixed(__VA_ARGS__))
#define PERIODIC(...) FORMAT((Format::Periodic, __VA_ARGS__), tightpack::periodic(__VA_ARGS__))

#pragma clang diagnostic ignored "-Wc++11-narrowing"
template <class T> void check_formats() {
  NAMED((Format::Float, -126, 127, 23), tightpack::binary32)
  NAMED((Format::Float, -14, 15, 10), tightpack::binary16)
  NAMED((Format::Float, -126, 127, 7), tightpack::bfloat16)
  FORMAT((Format::Float, -20, 9, 10, false), clang::mantissa(10), tightpack::exponent(-20, 9),
         tightpack::nonnegative)
  FORMAT((Format::Float, -126, 127, 7, false), tightpack::bfloat16, tightpack::nonnegative)
  FORMAT((Format::Float, 0, -1, 9, false), clang::mantissa(9), tightpack::nonnegative)
  FLOAT(1, 0, 0)
  FLOAT(3, -6, 8)
  FLOAT(23, -30, 30)
  FLOAT(10, -126, 127)
  FLOAT(15, -126, -100)
  FLOAT(10, 100, 127)
  FLOAT(10, -114, -90)
  FLOAT(10, 86, 115)
  FLOAT(5, -100, 127)
  FIXED(-4.0, 4.0, 20)
  FIXED(0.1, 1000.0, 7)
  FIXED(-1.0, 1.0, 1)
  FIXED(-9.0, -3.0, 22)
  FIXED(0.0, 1.0, 24)
  FIXED(-1e30, 1e35, 16)
  FIXED(0.0, 0x1p-100, 16)
  PERIODIC(0.0, 1.0, 16)
  PERIODIC(0.0, 1.0, 24)
  PERIODIC(-0.5, 0.5, 8)
  PERIODIC(3.0, 5.0, 1)
  PERIODIC(0.0, 0x1p100, 16)
  PERIODIC(0.0, 360.0, 12)
  PERIODIC(-3.141592653589793, 3.141592653589793, 16)
  PERIODIC(0.1, 0.7, 10)
  ROUNDED(true, truncate, (Format::Periodic, 0.1, 0.7, 9), tightpack::periodic(0.1, 0.7, 9))
  ROUNDED(true, truncate, (Format::Fixed, 0.0, 1.0, 23), tightpack::fixed(0.0, 1.0, 23))
  if constexpr (sizeof(T) > 4) {
    ROUNDED(true, stochastic, (Format::Float, -126, 127, 7), tightpack::bfloat16)
    ROUNDED(true, nearest, (Format::Fixed, -2.0, 2.0, 52), tightpack::fixed(-2.0, 2.0, 52))
    FLOAT(40, -200, 200)
    FLOAT(52, -1022, 1023)
    FLOAT(18, -1022, -1000)
    FLOAT(19, -500, 1023)
    FIXED(0.0, 1.0, 32)
    FIXED(-1.0, 1.0, 52)
    PERIODIC(0.0, 1.0, 32)
    PERIODIC(-2.0, 2.0, 51)
    PERIODIC(0.0, 100.0, 40)
  }
}

void check_all_formats() { check_formats<float>(), check_formats<double>(), check_formats<long double>(); }

#else

#include <algorithm>
#include <array>
#include <bit>
#include <cfenv>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <limits>
#include <string_view>
#include <vector>

using Exact = long double;

static std::fenv_t environment;
static bool is_exhaustive, is_directed;
static int failures;

// Runs stores as the program was started, with flushing or another rounding mode. Says whether none was
// an invalid operation.
template <class Body> bool run(Body body) {
  std::fesetenv(&environment);
  body();
  const bool is_valid = !std::fetestexcept(FE_INVALID);
  std::fesetenv(FE_DFL_ENV);
  return is_valid;
}

template <class T> struct Model : Format {
  using Limits = std::numeric_limits<T>;
  static constexpr int Top = Limits::max_exponent - 1;
  bool overflows = min <= max;
  int least = overflows && kind == Float ? min : 1 - Top, greatest = Top;
  Exact step = std::scalbn(Exact(max - min), -bits);

  explicit Model(Format format) : Format(format) {
    if (kind == Float && overflows)
      greatest = std::min<int>(least + std::bit_ceil(unsigned(max - min + 3)) - 3, Top);
    if (kind == Fixed)
      for (step = 0x1p-1000; std::ceil(max / step) - std::ceil(min / step) > std::scalbn(1.0L, bits);)
        step *= 2;
  }

  // Scaling by a power of two is exact. `whole` rounds to an integer.
  Exact rounded(Exact value, Exact (*whole)(Exact), bool saturates) const {
    if (kind == Fixed)
      return std::clamp(whole(value / step), std::ceil(min / step), std::ceil(max / step) - 1) * step + 0;
    if (kind == Periodic) {
      const Exact period = max - min, near = whole(std::fmod(value, period) / step) * step;
      return near - std::floor((near - min) / period) * period + 0;
    }
    if (!is_signed && std::signbit(value))
      return 0;
    if (std::isinf(value) || value == 0)
      return value;
    const int unit = std::max(std::ilogb(value), least) - bits;
    const Exact near = std::scalbn(whole(std::scalbn(value, -unit)), unit);
    const Exact largest = std::scalbn(2 - std::scalbn(1.0L, -bits), greatest);
    return std::fabs(near) <= largest ? near
                                      : std::copysign(saturates || !overflows ? largest : INFINITY, value);
  }

  // Other periods have steps that no float holds, so a few rounding errors are allowed.
  bool is_exact() const {
    return kind != Periodic || (step == std::scalbn(1.0L, std::ilogb(step)) && std::fmod(min, step) == 0);
  }

  // A period is taken off in binary64, which must keep two bits below the step.
  bool is_exact_for(Exact value) const {
    return is_exact() && (kind != Periodic || double(value) == value || std::fabs(value) < step * 0x1p51);
  }

  bool allows(Exact value, Rounding rounding, Exact found) const {
    if (kind != Float && !(min <= found && found < max))
      return false;
    if (kind != Float ? !std::isfinite(value) : std::isnan(value))
      return kind != Float || std::isnan(found);
    if (!is_exact_for(value)) {
      // Zero may lie between two steps, and then neither is towards it.
      rounding = rounding == truncate && value == 0 ? nearest : rounding;
      const Exact error = std::fabs(value) * 0x1p-51 +
                          (std::fabs(min) + std::fabs(max)) * std::max<Exact>(Limits::epsilon(), 0x1p-51);
      const Exact away = std::remainder(found - value, Exact(max) - min) * (value < 0 ? -1 : 1);
      return std::fabs(away) <= (rounding == nearest ? step / 2 : step) + error &&
             (rounding != truncate || away <= error);
    }
    const auto is = [&](Exact (*whole)(Exact)) {
      const Exact expected = rounded(value, whole, rounding == truncate);
      return found == expected && std::signbit(found) == std::signbit(expected);
    };
    return rounding == truncate ? is(truncl) : rounding == nearest ? is(nearbyintl) : is(floorl) || is(ceill);
  }

  // Ties and their neighbours at each edge of the format, the edges of the type, and values in between.
  std::vector<T> samples() const {
    std::vector<T> all;
    const auto around = [&](Exact centre, Exact unit) {
      for (int halves = -3; halves <= 3; ++halves) {
        const T value = centre + halves * unit / 2;
        for (const T near :
             {value, std::nextafter(value, -Limits::max()), std::nextafter(value, Limits::max())})
          all.insert(all.end(), {near, -near});
      }
    };
    if (kind == Float) {
      around(0, std::scalbn(1.0L, least - bits));
      for (const int exponent : {least - 1, least, least + 1, (least + greatest) / 2, greatest})
        for (const Exact start : {1, 2})
          around(std::scalbn(start, exponent), std::scalbn(1.0L, std::max(exponent, least) - bits));
    } else {
      for (const Exact centre : {0.0, min, max, (min + max) / 2, min + 5 * (max - min)})
        around(std::round(centre / step) * step, step);
    }
    uint64_t state = 1;
    for (int i = 0; i < 200; ++i) {
      state = state * 6364136223846793005 + 1442695040888963407;
      const Exact fraction = std::scalbn(Exact(int64_t(state)), -63);
      all.push_back(kind == Float
                        ? std::scalbn(fraction, least - bits + (greatest - least + bits + 3) * i / 200)
                        : fraction * std::scalbn(std::fabs(min) + std::fabs(max), i % 2 * (i / 3 - 30)));
    }
    for (const T value : {Limits::denorm_min(), Limits::min(), Limits::max(), Limits::infinity(),
                          Limits::quiet_NaN(), Limits::signaling_NaN()})
      all.insert(all.end(), {value, -value});
    all.resize((all.size() / Count + 1) * Count);
    return all;
  }
};

template <class T> bool is_same(T a, T b) {
  return (a == b && std::signbit(a) == std::signbit(b)) || (std::isnan(a) && std::isnan(b));
}

// Goes through the floats in a named format, with a quicker model: a double holds every step without error.
void sweep(const Subject<float> &subject, auto require) {
  const auto power = [](int exponent) { return std::bit_cast<double>(uint64_t(exponent + 1023) << 52); };
  const int bits = subject.format.bits, least = subject.format.min;
  const double end = power(subject.format.max + 1);
  for (uint64_t next = 0; next >> 32 == 0; next += is_exhaustive ? Count : 1000003) {
    float from[Count], expected[Count], single[Count], looped[Count];
    for (int i = 0; i < Count; ++i) {
      from[i] = std::bit_cast<float>(uint32_t(next + i));
      const int unit = std::max(int((next + i) >> 23 & 0xff) - 127, least) - bits;
      const double near = std::nearbyint(from[i] * power(-unit)) * power(unit);
      expected[i] = std::fabs(near) >= end ? std::copysign(INFINITY, near) : near;
    }
    subject.singly(from, single), subject.in_loop(from, looped);
    if (!std::memcmp(single, expected, sizeof single) && !std::memcmp(looped, expected, sizeof looped))
      continue;
    for (int i = 0; i < Count; ++i)
      for (const float found : {single[i], looped[i]})
        if (!is_same(found, expected[i]))
          require(false, "in the sweep", from[i], found);
  }
}

template <class T> void check(const Subject<T> &subject) {
  using Row = std::array<T, Count>;
  const Model<T> model(subject.format);
  const Rounding rounding = subject.rounding;
  std::vector<std::string_view> seen;
  const auto require = [&](bool holds, const char *what, Exact value, Exact found) {
    if (holds || std::count(seen.begin(), seen.end(), what))
      return;
    seen.push_back(what), ++failures;
    fprintf(stderr, "%s in %zu bytes, %s: %La gives %La\n", subject.name, sizeof(T), what, value, found);
  };
  uint64_t hash = 0;
  const auto check_row = [&](const T *from) {
    Row single, looped, local, again, thirds, products, computed, stored;
    const bool is_valid = run([&] {
      subject.singly(from, single.data()), subject.in_loop(from, looped.data());
      subject.in_local(from, local.data()), subject.singly(single.data(), again.data());
    });
    require(is_valid, "invalid operation", from[0], single[0]);
    for (int i = 0; i < Count; ++i)
      thirds[i] = std::fabs(from[i]) < std::numeric_limits<T>::max() / 2 ? from[i] / 3 : 0;
    run([&] {
      const volatile T factor = 3;
      for (int i = 0; i < Count; ++i)
        products[i] = thirds[i] * factor;
      subject.as_product(thirds.data(), factor, computed.data()),
          subject.singly(products.data(), stored.data());
    });
    for (int i = 0; i < Count; ++i) {
      require(model.allows(from[i], rounding, single[i]), "alone", from[i], single[i]);
      require(is_same(again[i], single[i]), "stored again", single[i], again[i]);
      require(rounding >= stochastic ? model.allows(from[i], rounding, local[i])
                                     : is_same(local[i], single[i]),
              "in a local", from[i], local[i]);
      if (rounding == stochastic) {
        require(model.allows(from[i], rounding, looped[i]), "in a loop", from[i], looped[i]);
        continue;
      }
      require(is_same(looped[i], single[i]), "in a loop", from[i], looped[i]);
      require(is_same(computed[i], stored[i]), "as a product", products[i], computed[i]);
      if (!std::isnan(single[i]))
        hash = (std::rotl(hash, 7) ^ std::bit_cast<uint64_t>(double(single[i]))) * 0x9e3779b97f4a7c15;
    }
  };
  const std::vector<T> samples = model.samples();
  for (size_t i = 0; i < samples.size(); i += Count)
    check_row(&samples[i]);

  // The rounding errors of an inexact period follow the rounding mode.
  const bool is_repeatable = model.is_exact() || !is_directed;
  const double written[] = {CONSTANTS};
  Row given, constants, stored;
  std::copy(written, written + Count, given.begin());
  run([&] { subject.constants(constants.data()), subject.singly(given.data(), stored.data()); });
  for (int i = 0; i < Count; ++i)
    require(rounding >= stochastic || !is_repeatable
                ? model.allows(given[i], rounding == truncate ? truncate : nearest, constants[i])
                : is_same(constants[i], stored[i]),
            "as a constant", given[i], constants[i]);
  if (is_repeatable)
    printf("%s in %zu bytes%s: %016lx\n", subject.name, sizeof(T), model.is_exact() ? "" : ", inexact", hash);
  if constexpr (sizeof(T) == 4)
    if (rounding == nearest && std::string_view(subject.name).starts_with("tightpack::b") && model.is_signed)
      sweep(subject, require);
}

template void check(const Subject<float> &);
template void check(const Subject<double> &);
template void check(const Subject<long double> &);

int main(int count, char **words) {
  const std::string_view word = count > 1 ? words[1] : "";
  is_exhaustive = word == "all", is_directed = word.ends_with("ward");
  std::fesetround(word == "upward" ? FE_UPWARD : word == "downward" ? FE_DOWNWARD : FE_TONEAREST);
  std::fegetenv(&environment);
  std::fesetenv(FE_DFL_ENV);
  check_all_formats();
  return failures != 0;
}

#endif
