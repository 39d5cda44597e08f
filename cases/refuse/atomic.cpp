// Atomic operations that would not be atomic.
// flags: -fopenmp -Wno-atomic-alignment

#include <atomic>

struct Pair {
  float x, y;
  void operator+=(const Pair &other);
};

struct Cell {
  [[clang::pack_range(0, 99)]] int count;
  [[clang::pack_range(0, 99), tightpack::atomic]] int shared;
  [[tightpack::binary16, tightpack::atomic]] Pair pair;
};

void elsewhere(__attribute__((noescape)) int *p);

inline void increment(__attribute__((noescape)) int *p) { __sync_fetch_and_add(p, 1); }

inline void hands_on(__attribute__((noescape)) int *p) { elsewhere(p); }

template <class T> void accumulate(T &sum) {
#pragma omp atomic
  sum += 1;
}

void by_reference(Cell &c) { std::atomic_ref(c.count).store(1); } // error: add [[tightpack::atomic]]

void in_template(Cell &c) { accumulate(c.count); } // error: add [[tightpack::atomic]]

void on_promise(Cell &c) { increment(&c.count); } // error: add [[tightpack::atomic]]

void out_of_sight(Cell &c) { elsewhere(&c.shared); } // error: would change a copy, and so not atomically

void further_away(Cell &c) { hands_on(&c.shared); } // error: would change a copy, and so not atomically

void by_operator(Cell &c) { c.pair += {1, 2}; } // error: would change a copy, and so not atomically

void whole(Cell &c, Pair &to) { __atomic_load(&c.pair, &to, 0); } // error: not on exactly one of its elements

void part(Cell &c) { __sync_fetch_and_add((short *)&c.shared, 1); } // error: not on exactly one of its elements

struct Waiter {
  virtual void wait(const int &flag) { while (!__atomic_load_n(&flag, __ATOMIC_ACQUIRE)) {} }
} waiter;

void waits(Waiter &w, Cell &c) { w.wait(c.shared); } // error: may reach 'Waiter::wait'

void lock();

inline void under_lock(char *bytes) { lock(), ++bytes[1]; }

void as_bytes(Cell &c) { under_lock((char *)&c.shared); } // error: accessed as raw bytes
