// Rust may not lend out such a member, as its strings must be valid. C++ has no such rule.

#include "../check.h"
#include <array>
#include <utility>

struct Bytes {
  [[clang::pack_range(252, 255)]] std::array<unsigned char, 2> high;
};

int main() {
  Bytes bytes{{252, 253}};
  bytes.high[1] += 2;
  std::swap(bytes.high[0], bytes.high[1]);
  CHECK(bytes.high[0] == 255 && bytes.high[1] == 252);
}
