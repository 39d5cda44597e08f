// Atomic members behind `std::atomic_ref`, templates, operators and references, in threads of the standard
// library.
// flags: -fopenmp

#include "../check.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <bitset>
#include <sstream>
#include <thread>
#include <vector>

template <class T> void accumulate(T &sum, T term) {
#pragma omp atomic
  sum += term;
}

struct Vector {
  double x, y, z;
  void operator+=(const Vector &other) {
    accumulate(x, other.x);
    accumulate(y, other.y);
    accumulate(z, other.z);
  }
};

struct Base {
  char tag = 'b';
  [[clang::pack, tightpack::atomic]] bool is_ready = false;
};

template <int Bits> struct Atom : Base {
  [[clang::mantissa(Bits), tightpack::exponent(-6, 20), tightpack::atomic]] Vector force{};
  [[clang::pack_range(0, 99999), tightpack::atomic]] std::array<int, 4> hits{};
  [[clang::pack, tightpack::atomic]] std::bitset<70> seen;
  [[clang::pack_range(0, 7), tightpack::atomic]] int after = 7;
  int message = 0;
  int &hit(int i) { return hits[i]; }
};

static void wait_for(const volatile bool &flag) {
  while (!flag)
    std::this_thread::yield();
}

int main() {
  constexpr int threads = 3, rounds = 4000;
  std::vector<Atom<15>> atoms(2);
  Atom<15> &atom = atoms[1];
  {
    std::vector<std::jthread> all;
    all.reserve(threads);
    for (int thread = 0; thread < threads; ++thread)
      all.emplace_back([&atom] {
        for (int round = 0; round < rounds; ++round) {
          atom.force += Vector{1, 2, -1};
          std::atomic_ref(atom.force.x).fetch_add(1);
          const std::atomic_ref<int> hit(atom.hit(round % 2));
          ++hit;
          int old = hit.load(std::memory_order_relaxed);
          while (!hit.compare_exchange_weak(old, old + 2)) {
          }
        }
      });
  }
  constexpr int all = threads * rounds;
  CHECK(atom.force.x == 2 * all && atom.force.y == 2 * all && atom.force.z == -all);
  CHECK(atom.hits[0] == 3 * all / 2 && atom.hits[1] == 3 * all / 2 && atom.hits[2] == 0);

  const std::jthread sender([&atom] {
    atom.message = 42;
    std::atomic_ref(atom.is_ready).store(true, std::memory_order_release);
  });
  wait_for(atom.is_ready);
  CHECK(std::atomic_ref(atom.is_ready).load(std::memory_order_acquire) && atom.message == 42);

  atom.seen.set();
  atom.seen.reset(69);
  std::istringstream("12") >> atom.hits[3];
  std::ranges::reverse(atom.hits);
  atoms[0] = atom;
  CHECK(atoms[0].seen.count() == 69 && atoms[0].after == 7 && atoms[0].hits[0] == 12 && atoms[0].tag == 'b');
}
