// OpenMP constructs that need a packed member's address.
// flags: -fopenmp

struct Cell {
  [[clang::pack_range(0, 99)]] int count, all[4];

  void update() {
#pragma omp atomic
    count += 1; // error: cannot access packed member 'count' atomically
#pragma omp parallel for reduction(+ : count) // error: cannot list packed member 'count' in an OpenMP clause
    for (int i = 0; i < 4; ++i)
      count += i;
#pragma omp parallel firstprivate(count) // error: in an OpenMP clause
    all[0] = count;
#pragma omp task depend(out : all[1]) // error: in an OpenMP clause
    all[1] = 0;
#pragma omp target map(tofrom : all[0 : 2]) // error: in an OpenMP clause
    all[1] = 0;
#pragma omp target
    count = 0; // error: cannot map packed member 'count' to a device alone
  }
};
