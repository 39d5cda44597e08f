// Code does not grow with the length of an array, and grows no faster than the number of members.
// RUN: tightpack c++ -O2 -DLENGTH='(1 << 10)' -S %s -o short.s && tightpack c++ -O2 -DLENGTH='(1 << 20)' -S %s -o long.s
// RUN: test $(wc -l < long.s) -le $(($(wc -l < short.s) * 2))
// RUN: tightpack c++ -DLENGTH='(1 << 20)' %s -o program && ./program
// RUN: for count in 100 1000; do \
// RUN:   { echo 'struct Wide {'; seq -f '[[clang::pack_range(0, 99)]] int m%g = 1;' $count; echo '};'; \
// RUN:     echo 'void step(Wide &w, int by) {'; seq -f 'w.m%g += by;' $count; echo '} Wide make() { return {}; }'; } > wide.cpp; \
// RUN:   tightpack c++ -O2 -S wide.cpp -o $count.s; \
// RUN: done
// RUN: test $(wc -l < 1000.s) -le $(($(wc -l < 100.s) * 13))

struct Flags {
  [[clang::pack]] bool first = true, all[LENGTH] = {true};
};
static_assert(sizeof(Flags) == (LENGTH / 8) + 1);

int count(const Flags &flags) {
  int total = 0;
  for (const bool each : flags.all)
    total += each;
  return total;
}

int main(int arguments, char ** /*unused*/) {
  Flags flags{false, {false, arguments == 1}}, copy;
  flags.all[LENGTH - arguments] = true;
  copy = flags;
  return count(copy) == 2 && count(Flags()) == 1 ? 0 : 1;
}
