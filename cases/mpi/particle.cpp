// Sample particles, and what each view is expected to do to them.

#include "particle.hpp"

// Both bodies are replaced. One repeats the attribute, and one does not.
[[clang::map_mpi_datatype(x, rho)]] MPI_Datatype Particle::halo() {}
MPI_Datatype Particle::nested() { return MPI_DATATYPE_NULL; }

MPI_Datatype wholeElsewhere() { return Particle::whole(); }

static Inner innerOf(int seed) { return {static_cast<std::uint16_t>(seed), 1.0 * seed, seed % 2 == 1}; }

Particles particlesOf(int rank) {
  Particles all{};
  for (int seed = 7 * rank; Particle &each : all) {
    const double real = seed;
    const auto state = static_cast<State>(seed % 3 - 1);
    each = {{real, real + 0.1, -real},
            {real + 0.5, 2 * real, real + 7},
            real + 0.25,
            state,
            seed,
            innerOf(seed),
            {}};
    for (int cell = 0; cell < 40; ++cell)
      each.cells[cell / 20][cell % 20] = innerOf(seed + cell);
    ++seed;
  }
  return all;
}

void copyHalo(Particle &to, const Particle &from) {
  for (int d = 0; d < 3; ++d)
    to.x[d] = from.x[d];
  to.rho = from.rho;
}

void copyNested(Particle &to, const Particle &from) {
  for (int d = 0; d < 3; ++d)
    to.v[d] = from.v[d];
  to.level = from.level;
  to.inner.sub = from.inner.sub;
  for (int cell = 0; cell < 40; ++cell)
    to.cells[cell / 20][cell % 20].flag = from.cells[cell / 20][cell % 20].flag;
}
