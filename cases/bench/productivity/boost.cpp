// A float of 7 mantissa bits in Boost.Multiprecision, which does not narrow a float unless told to.

#include <boost/multiprecision/cpp_bin_float.hpp>

namespace mp = boost::multiprecision;

struct Data {
  mp::number<mp::cpp_bin_float<8, mp::digit_base_2, void, std::int16_t, -126, 127>> f;
};

extern "C" void add(Data &data, float value) { data.f += decltype(data.f)(value); }
extern "C" const unsigned bytes = sizeof(Data);
