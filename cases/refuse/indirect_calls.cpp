// A virtual or indirect call gets a copy of a member, unless a function that it may reach could tell.

// flags: -fopenmp

#include <functional>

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
  const double *watched = nullptr;
  float sum = 0;
  void watch(const double &value) override { watched = &value; }
  void count(const float &value) override { sum += value; }
};

Probe *make() { return new Keeper; }

void use(Probe &probe, Particle &p) {
  probe.count(p.weight);
  probe.watch(p.h);     // error: packed member 'h' of 'Particle' is passed to an indirect call
  p.h = probe.pick(p.h); // error: packed member 'h' of 'Particle' is passed to an indirect call
}

void both(Particle &p) {
  const std::function<void(Vector &)> move = [&](Vector &x) { x.d[0] = 7, p.x.d[1] = 9; };
  move(p.x); // error: packed member 'x' of 'Particle' is passed to an indirect call
}

void parallel(const Particle &p, double *all) {
  const double &h = p.h; // error: is used in an OpenMP region
#pragma omp parallel for
  for (int i = 0; i < 4; ++i)
    all[i] = h;
}
