// The linker may find that a factor is 1, and drop the product that would have quieted a signalling NaN.
// Cutting the mantissa must not make that an infinity.

// RUN: for flags in '-O2 -flto' '-Os -flto' '-O2 -flto=thin'; do \
// RUN:   tightpack cc -std=c23 $flags -DSTORE -c %s -o store.o; \
// RUN:   tightpack cc -std=c23 $flags -fuse-ld=lld %s store.o -o program; ./program; \
// RUN: done

struct Number {
  [[clang::mantissa(10)]] double value;
};

void store(struct Number *number, double value, double factor);

#ifdef STORE
void store(struct Number *number, double value, double factor) { number->value = value * factor; }
#else
static volatile double signalling = __builtin_nans("1");

int main(void) {
  struct Number number = {};
  store(&number, signalling, 1);
  return !__builtin_isnan(number.value);
}
#endif
