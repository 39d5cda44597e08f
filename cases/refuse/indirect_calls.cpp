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

void both(Particle &p) {
  const std::function<void(Vector &)> move = [&](Vector &x) { x.d[0] = 7, p.x.d[1] = 9; };
  move(p.x); // error: packed member 'x' of 'Particle' is passed to an indirect call
}

void replaced(Particle &p, const Particle &good) {
  const std::function<void(float &)> mend = [&](float &weight) { p = weight < 0 ? good : p; };
  mend(p.weight); // error: packed member 'weight' of 'Particle' is passed to an indirect call
}

const float *remembered(const Particle &p) {
  const float *seen = nullptr;
  const std::function<int(const float &)> note = [&](const float &weight) { return (seen = &weight), 0; };
  note(p.weight); // error: packed member 'weight' of 'Particle' is passed to an indirect call, which may reach
  return seen;
}

void overlapping(Particle &p, const std::function<void(int, Vector &, double &)> &move) {
  move(1, p.x, p.x.d[2]); // error: packed member 'x' of 'Particle' is passed to an indirect call
}

void wrap(Vector &x);
void elsewhere(Particle &p) { wrap(p.x); } // error: is passed to 'wrap'

void parallel(const Particle &p, double *all) {
  const double &h = p.h; // error: is used in an OpenMP region
#pragma omp parallel for
  for (int i = 0; i < 4; ++i)
    all[i] = h;
}
