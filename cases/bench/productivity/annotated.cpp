struct Data {
  [[clang::mantissa(7)]] float f;
};

#include "add.hpp"
