#include <boost/multiprecision/cpp_bin_float.hpp>

namespace mp = boost::multiprecision;

struct Data {
  mp::number<mp::cpp_bin_float<8, mp::digit_base_2, void, std::int16_t, -126, 127>> f;
};

#include "add.hpp"
