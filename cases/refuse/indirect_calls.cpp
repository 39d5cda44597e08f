// A virtual or indirect call gets a copy of a member, unless a function that it may reach could tell.

// flags: -fopenmp

#include <functional>
#include <vector>

struct Vector {
  double d[3];
};

struct Particle {
  [[clang::mantissa(23)]] double h;
  [[clang::mantissa(23)]] float weight;
  [[clang::mantissa(23)]] Vector x;
};

struct Probe {
  virtual void watch(const double &value) = 0;
  virtual void count(const float &value) = 0;
  virtual const double &pick(const double &value) { return value; }
};

struct Keeper : Probe {
  std::vector<const double *> watched;
  float sum = 0;
  void watch(const double &value) override { watched.push_back(&value); }
  void count(const float &value) override { sum += value; }
};

Probe *make() { return new Keeper; }

void use(Probe &probe, Particle &p) {
  probe.count(p.weight);
  probe.watch(p.h);      // error: is passed to an indirect call, which may reach 'Keeper::watch'
  p.h = probe.pick(p.h); // error: packed member 'h' of 'Particle' is passed to an indirect call
}

// The lambdas are handed to a caller, so that nothing shows which of them a `std::function` runs.
using Move = std::function<void(Vector &)>;
Move also_by_name(Particle &p) {
  return [&](Vector &x) { x.d[0] = 7, p.x.d[1] = 9; };
}
void both(Particle &p, const Move &move) {
  move(p.x); // error: packed member 'x' of 'Particle' is passed to an indirect call
}

using Mend = std::function<void(float &)>;
Mend replacing(Particle &p, const Particle &good) {
  return [&](float &weight) { p = weight < 0 ? good : p; };
}
void replaced(Particle &p, const Mend &mend) {
  mend(p.weight); // error: packed member 'weight' of 'Particle' is passed to an indirect call
}

using Note = std::function<int(const float &)>;
Note remembering(const float *&seen) {
  return [&](const float &weight) { return (seen = &weight), 0; };
}
void remembered(const Particle &p, const Note &note) {
  note(p.weight); // error: packed member 'weight' of 'Particle' is passed to an indirect call, which may reach
}

void wrap(Vector &x);
void elsewhere(Particle &p) { wrap(p.x); } // error: is passed to 'wrap'

void deferred(const Particle &p, double *all) {
  const double *h = &p.h; // error: packed member 'h' of 'Particle' is kept in memory
#pragma omp task
  *all = *h;
}
