// The sanitizers stay quiet: no access leaves its storage, and none leaves its group.
// RUN: for case in references.cpp wrapped_members.cpp; do \
// RUN:   tightpack c++ -std=c++23 -fsanitize=address,undefined -fno-sanitize-recover=all %S/../run/$case -o program; ./program; \
// RUN: done
// RUN: tightpack cc -std=c23 -O2 -fsanitize=address,undefined -fno-sanitize-recover=all %S/../run/members.c -o program && ./program
// RUN: for flags in -fsanitize=address '-O2 -fsanitize=undefined' -fsanitize=thread '-O2 -fsanitize=thread'; do \
// RUN:   tightpack c++ -std=c++20 $flags %s -o program; setarch -R ./program; \
// RUN: done

#include <pthread.h>

struct Shared {
  char plain;
  [[clang::pack_range(0, 4095)]] int first[7];
  [[clang::pack_range(0, 4095), tightpack::group(other)]] int second[3];
} shared;

static void *count(void * /*unused*/) {
  for (int i = 0; i < 3000; ++i)
    ++shared.second[i % 3], ++shared.plain;
  return nullptr;
}

struct Immediate {
  consteval Immediate() = default;
  [[clang::pack_range(0, 9)]] int n = 3;
};

int main() {
  if (Immediate().n != 3)
    return 1;
  auto &[plain, first, second] = shared;
  [&] { first[0] = 0; }();
  pthread_t other;
  pthread_create(&other, nullptr, count, nullptr);
  for (int i = 0; i < 7000; ++i)
    ++shared.first[i % 7];
  pthread_join(other, nullptr);
  return shared.first[6] == 1000 && shared.second[0] == 1000 ? 0 : 1;
}
