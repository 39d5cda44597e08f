// Members whose type is a class: std::array, std::bitset, complex numbers and small vectors.

#include "../check.h"

#include <algorithm>
#include <array>
#include <bitset>
#include <complex>
#include <numeric>
#include <sstream>
#include <string>

template <int N, class Real> struct Vector {
  Vector() = default;
  Vector(Real all) { std::fill_n(values, N, all); }
  Vector(const Vector &other) { std::copy_n(other.values, N, values); }
  Vector &operator=(const Vector &other) {
    for (int i = 0; i < N; ++i)
      values[i] = other.values[i];
    return *this;
  }
  Real &operator()(int i) { return values[i]; }
  const Real &operator()(int i) const { return values[i]; }
  Real values[N];
};
template <int N, class Real> Vector<N, Real> &operator+=(Vector<N, Real> &to, const Vector<N, Real> &step) {
  for (int i = 0; i < N; ++i)
    to(i) += step(i);
  return to;
}

struct Vec3 {
  float x, y, z;
  float dot(const Vec3 &other) const { return (x * other.x) + (y * other.y) + (z * other.z); }
  Vec3 operator*(float factor) const { return {x * factor, y * factor, z * factor}; }
  // Weak, so that the compiler cannot rely on these bodies.
  [[gnu::weak]] Vec3 &negate();
  [[gnu::weak]] float sum() const;
};
Vec3 &Vec3::negate() { return *this = *this * -1; }
float Vec3::sum() const { return x + y + z; }

using Lanes [[gnu::vector_size(16)]] = float;

struct Body {
  [[clang::mantissa(10)]] std::array<double, 3> v{1, 2, 3};
  [[clang::pack]] std::array<std::array<bool, 2>, 2> grid{};
  [[clang::pack_range(0, 9)]] std::array<int, 4> digits{3, 1, 2, 0};
  [[clang::pack]] std::bitset<70> bits{5};
  [[clang::mantissa(10)]] Vec3 spin{1, 2, 2}, arms[2]{};
  [[clang::mantissa(10)]] Vector<2, double> position{0.5};
  [[clang::mantissa(10)]] std::complex<double> phase{1, 2};
  [[clang::mantissa(10)]] Lanes lanes{1, 2, 3, 4};
};

struct Constant {
  [[clang::pack]] std::bitset<6> bits;
  [[clang::mantissa(10)]] std::array<Vec3, 2> arms;
};
constexpr Constant constant{33, {{{1, 2, 3}, {0.1F}}}};

static float by_value(Vec3 given) { return given.z; }
static double sum(const std::array<double, 3> &all) { return all[0] + all[1] + all[2]; }
static double (*volatile unknown)(const std::array<double, 3> &) = sum;

int main() {
  Body body;
  CHECK_PACKED(sizeof body == 62 && (body.v[0] = 0.1) == TENTH);
  body.v.at(0) = 4, body.v.back() += 1, body.grid[1][0] = true;
  CHECK(unknown(body.v) == 10 && std::accumulate(body.v.begin(), body.v.end(), 0.0) == 10 &&
        body.v.size() == 3);
  std::array<double, 3> copy = body.v;
  body.v.fill(2);
  for (double &each : body.v)
    each *= 2;
  CHECK(copy[1] == 2 && body.v == std::array<double, 3>{4, 4, 4} && body.grid[1][0] && !body.grid[0][1]);
  body.v = copy;
  auto &[first, second, third] = body.v;
  second = 9;
  std::ranges::reverse(body.digits);
  CHECK(std::get<1>(body.v) == 9 && *std::ranges::max_element(body.digits) == 3 && body.digits[0] == 0);

  Body twin;
  CHECK(twin.digits != body.digits && twin.digits > body.digits);
  std::copy(body.digits.begin(), body.digits.end(), twin.digits.begin());
  std::ranges::copy(body.v, twin.v.begin());
  twin.v.swap(body.v);
  CHECK(twin.digits == body.digits && twin.v == body.v);

  body.bits.set(69).reset(0), body.bits[3] = body.bits[2], body.bits |= 2;
  CHECK(body.bits.count() == 4 && body.bits.test(69) && (~body.bits).count() == 66 &&
        body.bits.to_string().back() == '0');
  body.bits.flip(), body.bits <<= 1;
  std::ostringstream text;
  text << body.bits << body.phase;
  CHECK(body.bits.count() == 66 && text.str().ends_with("00010(1,2)") && body.digits[3] == 3 &&
        body.spin.x == 1);

  body.arms[1] = body.spin * 2;
  body.spin.negate().x += 0.5F;
  CHECK(body.arms[1].dot(body.arms[1]) == 36 && body.spin.sum() == -4.5F && by_value(body.arms[1]) == 4);
  body.position += body.position, body.position(1) = 3;
  body.phase *= body.phase, body.lanes += 1, body.lanes[2] = 9;
  CHECK_PACKED((body.lanes[0] = 0.1F) == TENTH);
  Body other = body, assigned;
  assigned = other;
  std::swap(assigned.spin, assigned.arms[1]);
  CHECK(assigned.position(0) == 1 && assigned.position(1) == 3 && assigned.spin.z == 4 &&
        assigned.bits == body.bits);
  CHECK(assigned.phase == std::complex<double>(-3, 4) && std::abs(assigned.phase) == 5 &&
        assigned.lanes[2] + assigned.lanes[3] == 14);
  CHECK(constant.bits.to_ulong() == 33 && constant.arms[0].z == 3);
  CHECK_PACKED(constant.arms[1].x == TENTH);
}
