// A callee that works on a copy of a member has its stores kept, also if it throws.

#include "../check.h"

#include <functional>
#include <sstream>

struct Particle {
  [[clang::mantissa(23)]] double rho;
};

// Neither function has a handler or a destructor of its own.
static void read(std::istream &in, Particle &p) { in >> p.rho; }
static void step(const std::function<void(double &)> &change, Particle &p) { change(p.rho); }

// It has the signature of `Law::at` in IR, and keeps its argument.
struct Counter {
  const long *count = nullptr;
  virtual double bind(const long &other) { return static_cast<double>(*(count = &other)); }
};

struct Law {
  virtual double at(const double &rho) { return 2 * rho; }
};

static double pressure(Law &law, const Particle &p) { return law.at(p.rho); }

template <class T> static T read_once(const T &value) { return __atomic_load_n(&value, __ATOMIC_RELAXED); }

int main() {
  const struct {
    [[clang::pack_range(0, 9)]] int level = 3;
  } cell{};
  CHECK(read_once(cell.level) == 3);
  Particle p{1};
  std::istringstream in("2.5");
  in.exceptions(std::ios::eofbit);
  try {
    read(in, p);
  } catch (const std::ios::failure &) {
    CHECK(p.rho == 2.5);
  }
  try {
    step([](double &rho) { throw static_cast<int>(rho = 7); }, p);
  } catch (int thrown) {
    CHECK(p.rho == thrown);
  }
  Counter counter;
  Law law;
  const long one = 1;
  CHECK(pressure(law, p) == 14 && counter.bind(one) == 1);
}
