// Ping-pong of particles between two ranks, with generated datatypes beside hand-written ones.
// scripts/bench-mpi.sh runs it.

#include "../check.h"

#include <algorithm>
#include <cstddef>
#include <vector>

#define INTEGRATOR                                                                                           \
  v, a, vFull, rotV, mass, u, uDot, uFull, pressure, soundSpeed, vSignal, balsara, divV, rhoDh, wCount,      \
      wCountDh, iterations, converged, kicked, moveState, parallelState

// The three particles differ only in their attributes.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define PARTICLE(REAL, DENSITY, FLAG, RANGE)                                                                 \
  double x[3];                                                                                               \
  DENSITY double f, rho, h;                                                                                  \
  REAL double v[3], a[3], vFull[3], rotV[3], mass, u, uDot, uFull, pressure, soundSpeed, vSignal, balsara,   \
      divV, rhoDh, wCount, wCountDh;                                                                         \
  RANGE(63) int iterations;                                                                                  \
  FLAG bool converged, kicked;                                                                               \
  RANGE(3) int moveState, parallelState;                                                                     \
  [[clang::map_mpi_datatype]] static MPI_Datatype whole();                                                   \
  [[clang::map_mpi_datatype(f, rho, h)]] static MPI_Datatype density();                                      \
  [[clang::map_mpi_datatype(INTEGRATOR)]] static MPI_Datatype integrator();
// NOLINTEND(bugprone-macro-parentheses)

#define SINGLE [[clang::mantissa(23)]]
#define UP_TO(max) [[clang::pack_range(0, max)]]
#define ANY(max)

namespace {

struct Natural {
  PARTICLE(, , , ANY)
};

struct Packed {
  PARTICLE(SINGLE, SINGLE, [[clang::pack]], UP_TO)
};

struct Grouped {
  PARTICLE(SINGLE, SINGLE [[tightpack::group(density)]], [[clang::pack]], UP_TO)
};

struct Block {
  MPI_Aint offset;
  int count;
  MPI_Datatype type;
};

// As an expert would write it: with as few blocks as the types allow.
MPI_Datatype byHand(MPI_Aint extent, std::initializer_list<Block> blocks) {
  std::vector<int> counts;
  std::vector<MPI_Aint> offsets;
  std::vector<MPI_Datatype> types;
  for (const Block &block : blocks) {
    counts.push_back(block.count);
    offsets.push_back(block.offset);
    types.push_back(block.type);
  }
  MPI_Datatype plain, resized;
  MPI_Type_create_struct(static_cast<int>(blocks.size()), counts.data(), offsets.data(), types.data(),
                         &plain);
  MPI_Type_create_resized(plain, 0, extent, &resized);
  MPI_Type_free(&plain);
  MPI_Type_commit(&resized);
  return resized;
}

struct Row {
  const char *name;
  MPI_Datatype (*generated)();
  MPI_Datatype written;
};

std::vector<Row> makeRows() {
  const Block iterations{offsetof(Natural, iterations), 1, MPI_INT};
  const Block flags{offsetof(Natural, converged), 2, MPI_BYTE},
      states{offsetof(Natural, moveState), 2, MPI_INT};
  const Block x{0, 3, MPI_DOUBLE};
  const MPI_Aint natural = sizeof(Natural), packed = sizeof(Packed), grouped = sizeof(Grouped);
  return {
      {"natural, whole", Natural::whole, byHand(natural, {{0, 30, MPI_DOUBLE}, iterations, flags, states})},
      {"natural, density", Natural::density, byHand(natural, {{offsetof(Natural, f), 3, MPI_DOUBLE}})},
      {"natural, integrator", Natural::integrator,
       byHand(natural, {{offsetof(Natural, v), 24, MPI_DOUBLE}, iterations, flags, states})},
      {"packed, whole", Packed::whole, byHand(packed, {x, {24, 120, MPI_BYTE}})},
      {"packed, either view", Packed::density, byHand(packed, {{24, 120, MPI_BYTE}})},
      {"grouped, whole", Grouped::whole, byHand(grouped, {x, {24, 121, MPI_BYTE}})},
      {"grouped, density", Grouped::density, byHand(grouped, {{24, 14, MPI_BYTE}})},
      {"grouped, integrator", Grouped::integrator, byHand(grouped, {{38, 107, MPI_BYTE}})},
  };
}

// Both datatypes of a row must pick the same bytes out of two particles.
void checkSameBytes(const Row &row) {
  std::vector<char> particles(2 * sizeof(Natural)), picked[2];
  std::ranges::generate(particles, [next = 0]() mutable { return static_cast<char>(++next % 251); });
  for (int side = 0; side < 2; ++side) {
    int length = 0;
    picked[side].resize(particles.size());
    MPI_Pack(particles.data(), 2, side ? row.written : row.generated(), picked[side].data(),
             static_cast<int>(particles.size()), &length, MPI_COMM_WORLD);
    picked[side].resize(length);
  }
  CHECK(!picked[0].empty() && picked[0] == picked[1]);
}

constexpr int Counts[] = {1, 4, 8, 32, 128, 512, 2048, 8192, 32768}, Largest = 32768, Rounds = 100;

// Nanoseconds a particle, one way. As in users' code, `type` is asked for in every call.
template <class Type> double pingPong(void *particles, int count, Type type) {
  const int rank = own_rank(), trips = std::max(1, 256 / count);
  double start = 0;
  // The first trip brings the two ranks together.
  for (int trip = -1; trip < trips; ++trip) {
    start = trip == 0 ? MPI_Wtime() : start;
    for (int sender = 0; sender < 2; ++sender)
      if (sender == rank)
        MPI_Send(particles, count, type(), 1 - rank, 0, MPI_COMM_WORLD);
      else
        MPI_Recv(particles, count, type(), 1 - rank, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  }
  return (MPI_Wtime() - start) * 1e9 / (2.0 * trips * count);
}

struct Times {
  double generated = 1e300, written = 1e300;
};

// The best of many rounds. Each round visits every row, so that all see the same machine.
std::vector<Times> measure(const std::vector<Row> &rows, int count) {
  std::vector<Natural> particles(count);
  std::vector<Times> best(rows.size());
  for (int round = 0; round < Rounds; ++round)
    for (size_t i = 0; i < rows.size(); ++i)
      for (int turn = 0; turn < 2; ++turn)
        if (turn == round % 2)
          best[i].generated =
              std::min(best[i].generated, pingPong(particles.data(), count, rows[i].generated));
        else
          best[i].written =
              std::min(best[i].written, pingPong(particles.data(), count, [&] { return rows[i].written; }));
  return best;
}

[[maybe_unused]] void report(const std::vector<Row> &rows) {
  std::vector<std::vector<Times>> byCount;
  for (const int count : Counts)
    byCount.push_back(measure(rows, count));
  if (own_rank() != 0)
    return;
  printf("| C++, ns a particle: generated / by hand | bytes |");
  for (const int count : Counts)
    printf(" %d |", count);
  printf("\n| --- | --- | --- | --- | --- | --- | --- | --- | --- | --- | --- |\n");
  for (size_t i = 0; i < rows.size(); ++i) {
    int size = 0;
    MPI_Type_size(rows[i].generated(), &size);
    printf("| %s | %d |", rows[i].name, size);
    for (const auto &times : byCount)
      printf(" %.1f / %.1f |", times[i].generated, times[i].written);
    printf("\n");
  }
  const std::vector<Times> &last = byCount.back();
  const auto ratio = [](const Times &times) { return times.generated / times.written; };
  const auto [least, most] = std::ranges::minmax(last, {}, ratio);
  printf("\nWith %d particles:\n", Largest);
  printf("- generated datatypes take %.2f to %.2f times as long as hand-written ones\n", ratio(least),
         ratio(most));
  printf("- whole packed particles are %.2f times as fast as natural ones, and grouped ones %.2f\n",
         last[0].generated / last[3].generated, last[0].generated / last[5].generated);
  printf("- a view of one group is %.2f times as fast as a view of all packed bytes\n\n",
         last[4].generated / last[6].generated);
}

} // namespace

int main() {
  MPI_Init(nullptr, nullptr);
  std::vector<Row> rows = makeRows();
  std::ranges::for_each(rows, checkSameBytes);
#ifdef CHECK_ONLY
  puts("ok");
#else
  report(rows);
#endif
  for (Row &row : rows)
    MPI_Type_free(&row.written);
  MPI_Finalize();
}
