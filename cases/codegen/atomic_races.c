// ThreadSanitizer finds a read beside a write, and nothing once the members are atomic. A checked build
// checks atomic stores.
// RUN: for level in -O0 -O3; do \
// RUN:   tightpack cc -std=c23 $level -fsanitize=thread -DSHARED=tightpack::atomic %s; setarch -R ./a.out 2>&1 | not grep .; \
// RUN: done
// RUN: tightpack cc -std=c23 -fsanitize=thread -DSHARED= %s; not setarch -R ./a.out 2> out; grep 'data race' out
// RUN: tightpack cc -ftightpack-check -std=c23 -O2 -DSHARED=tightpack::atomic %s; ./a.out; not --crash ./a.out more 2>&1 | FileCheck %s

#include <pthread.h>

struct body {
  [[clang::pack_range(-1, 62), SHARED]] signed char depth;
  [[clang::pack_range(-56, 59), SHARED]] signed char bin;
  [[clang::pack_range(0, 1), SHARED]] int marks[20];
  [[clang::pack, tightpack::atomic]] bool is_ready;
  [[clang::pack_range(0, 9), tightpack::atomic]] int count;
  [[clang::pack_range(0, 99), tightpack::group(letter)]] int message;
} body = {.bin = 5, .count = 8};

// It orders nothing, but TSan can miss accesses that happen at the very same time.
static alignas(8) int has_written;

static void *write_some(void *) {
  body.message = 42;
  __atomic_store_n(&body.is_ready, true, __ATOMIC_RELEASE);
  body.depth = 9;
  for (int i = 0; i < 20; i += 2)
    body.marks[i] = 1;
  __atomic_store_n(&has_written, 1, __ATOMIC_RELAXED);
  return nullptr;
}

int main(int count, char **) {
  pthread_t thread;
  pthread_create(&thread, nullptr, write_some, nullptr);
  while (!__atomic_load_n(&has_written, __ATOMIC_RELAXED) ||
         !__atomic_load_n(&body.is_ready, __ATOMIC_ACQUIRE)) {
  }
  const int sum = body.bin + body.message;
  for (int i = 1; i < 20; i += 2)
    body.marks[i] = 1;
  pthread_join(thread, nullptr);
  // This stores nothing, so its value is not checked.
  __sync_bool_compare_and_swap(&body.count, 0, 50);
  // CHECK: atomic_races.c:[[@LINE+1]]:{{.*}} member 'count' of 'body': 10 is outside its range, 0 to 9
  __sync_fetch_and_add(&body.count, count);
  return sum != 47;
}
