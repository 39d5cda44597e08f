// Atomic additions to the force on an atom, with the protocol of `serve.hpp`. A macro chooses the storage.

#include "serve.hpp"

#if defined(STORAGE_BINARY32)
#define FORCE [[tightpack::binary32, tightpack::atomic]]
#elif defined(STORAGE_MANTISSA20)
#define FORCE [[clang::mantissa(20), tightpack::rounding(nearest), tightpack::atomic]]
#elif defined(STORAGE_FIXED)
#define FORCE [[tightpack::fixed(-64, 64, 21), tightpack::atomic]]
#elif defined(STORAGE_BINARY16)
#define FORCE [[tightpack::binary16, tightpack::atomic]]
#elif defined(STORAGE_BFLOAT16)
#define FORCE [[tightpack::bfloat16, tightpack::atomic]]
#elif defined(STORAGE_EXPONENT)
#define FORCE [[clang::mantissa(14), tightpack::exponent(-30, 30), tightpack::atomic]]
#else
#define FORCE
#endif

struct Atom {
  FORCE double force[3];
};

// Like the second atom of a pair, each is in another place than the one before.
static void push(std::span<Atom> atoms, double step) {
  for (std::size_t i = 0; i < atoms.size(); ++i) {
    Atom &atom = atoms[(i * 389) & (atoms.size() - 1)];
    for (int d = 0; d < 3; ++d) {
#pragma omp atomic
      atom.force[d] += step * (d + 1);
    }
  }
}

int main() {
  serve<Atom>(
      {{"push", push}}, [](std::size_t i) { return Atom{{static_cast<double>(i % 7), 1, -2}}; },
      [](const Atom &atom) { return std::vector<double>{atom.force[0], atom.force[1], atom.force[2]}; });
}
