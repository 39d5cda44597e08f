// What each variant is measured on, after it has defined `Data` with a member `f` of 7 mantissa bits.

extern "C" void add(Data &data, float value) { data.f += value; }

extern "C" const unsigned bytes = sizeof(Data);
