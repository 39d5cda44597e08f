// Constructors and assignments touch packed members when the language says so, and not otherwise.

#include "../check.h"

#include <memory>

// Its constructor leaves the elements alone.
struct Lazy {
  double d[3];
  Lazy() {}
};

struct Moving {
  [[clang::mantissa(23)]] Lazy v, history[2];
};

[[gnu::noinline]] static void soilStack() {
  volatile double junk[64];
  for (volatile double &each : junk)
    each = 77;
}

[[gnu::noinline]] static Moving *valueInitialised() { return new Moving(); }

[[gnu::noinline]] static Moving &inStaticStorage() {
  static Moving only;
  return only;
}

static void zeroSurvivesConstructor() {
  soilStack();
  const std::unique_ptr<Moving> fresh(valueInitialised());
  soilStack();
  const Moving &lasting = inStaticStorage();
  CHECK(fresh->v.d[1] == 0 && fresh->history[1].d[2] == 0);
  CHECK(lasting.v.d[1] == 0 && lasting.history[1].d[2] == 0);
}

struct Enrolled {
  int id = enrol();
  [[clang::pack_range(0, 63)]] int rank;
  [[clang::pack_range(0, 63)]] int level = 2;
  int enrol() { return rank = 7; }
};

struct Buffer {
  bool isBroken;
  Buffer &operator=(const Buffer &other) {
    if (this != &other && other.isBroken)
      throw 1;
    return *this;
  }
};

struct Interleaved {
  Buffer first;
  [[clang::pack_range(0, 63)]] int early, pair[2];
  Buffer second;
  [[clang::pack_range(0, 63)]] int late;
};

struct Together {
  Buffer first;
  [[clang::pack_range(0, 63)]] int size, pair[2];
  Buffer second;
};

template <class Record> static Record assigned(const Record &from) {
  Record to{};
  try {
    to = from;
  } catch (int code) {
    CHECK(code == 1);
  }
  return to;
}

static void assignmentStopsWhereItThrows() {
  for (const bool firstThrows : {true, false}) {
    const auto mixed = assigned(Interleaved{{firstThrows}, 1, {2, 3}, {true}, 4});
    CHECK(mixed.early == (firstThrows ? 0 : 1) && mixed.pair[1] == (firstThrows ? 0 : 3) && mixed.late == 0);
    const auto whole = assigned(Together{{firstThrows}, 1, {2, 3}, {true}});
    CHECK(whole.size == (firstThrows ? 0 : 1) && whole.pair[1] == (firstThrows ? 0 : 3));
  }
  CHECK(assigned(Interleaved{{}, 1, {2, 3}, {}, 4}).late == 4);
}

enum class Phase { Kick, Drift, Done };
static Phase &operator++(Phase &phase) { return phase = static_cast<Phase>(static_cast<int>(phase) + 1); }

struct Pair {
  double d[2];
  double set(bool isFirst, double x) { return isFirst ? d[0] = x : d[1] = x; }
  double setBoth(double x) { return d[0] = x, d[1] = x; }
};

struct Stepped {
  [[clang::pack]] Phase phase;
  [[clang::mantissa(7)]] Pair pair;
};

static void operatorsWriteTheMember() {
  Stepped p{};
  CHECK(++ ++p.phase == Phase::Done);
  const double chosen = p.pair.set(false, 0.1);
  CHECK(chosen == p.pair.d[1]);
  const double last = p.pair.setBoth(0.3);
  CHECK(last == p.pair.d[1]);
}

int main() {
  zeroSurvivesConstructor();
  Enrolled cell;
  CHECK(cell.rank == 7 && cell.level == 2);
  assignmentStopsWhereItThrows();
  operatorsWriteTheMember();
  printf("done\n");
}
