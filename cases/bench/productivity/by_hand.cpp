#include <bit>
#include <cstdint>

// The least that lets a member of one width read and assign as a float. A signalling NaN may become infinite.
class Short {
public:
  Short() = default;
  Short(float value) : bits(std::bit_cast<std::uint32_t>(value) >> 16) {}
  operator float() const { return std::bit_cast<float>(std::uint32_t{bits} << 16); }
  Short &operator+=(float other) { return *this = *this + other; }
  Short &operator-=(float other) { return *this = *this - other; }
  Short &operator*=(float other) { return *this = *this * other; }
  Short &operator/=(float other) { return *this = *this / other; }

private:
  std::uint16_t bits;
};

struct Data {
  Short f;
};

extern "C" void add(Data &data, float value) { data.f += value; }
extern "C" const unsigned bytes = sizeof(Data);
