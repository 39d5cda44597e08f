// A class in the manner of existing code, which views.cpp and particle.cpp both use.

#pragma once

#include <array>
#include <cstdint>
#include <mpi.h>

enum class State : std::int8_t { Gone = -1, Idle, Moving };

struct Inner {
  std::uint16_t sub;
  double other;
  [[clang::pack]] bool flag;

  bool operator==(const Inner &) const = default;
};

// The same bytes as `Particle` in views.rs.
struct Particle {
  [[clang::map_mpi_datatype]] static MPI_Datatype whole();
  [[clang::map_mpi_datatype(x, rho)]] static MPI_Datatype halo();
  [[clang::map_mpi_datatype("inner.sub", cells.flag, level, v)]] static MPI_Datatype nested();
  [[clang::map_mpi_datatype]] static void freeDatatypes();

  double x[3];
  [[clang::mantissa(23)]] double v[3];
  [[clang::mantissa(23), tightpack::group(density)]] double rho;
  State state;
  [[clang::pack_range(0, 63)]] int level;
  Inner inner;
  std::array<Inner, 20> cells[2];

  bool operator==(const Particle &) const = default;
};

using Particles = std::array<Particle, 5>;

Particles particlesOf(int rank);
void copyHalo(Particle &to, const Particle &from);
void copyNested(Particle &to, const Particle &from);
// The handle as another file sees it.
MPI_Datatype wholeElsewhere();
