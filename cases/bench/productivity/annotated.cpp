// A float of 7 mantissa bits, by annotation.

struct Data {
  [[clang::mantissa(7), tightpack::rounding(truncate)]] float f;
};

extern "C" void add(Data &data, float value) { data.f += value; }
extern "C" const unsigned bytes = sizeof(Data);
