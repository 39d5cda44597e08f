// The C++ side of the protocol that `measure.py` speaks: a request names a kernel, a number of records and a
// number of sweeps, and the reply is the processor time per record, in nanoseconds.
#pragma once

#include <cstddef>
#include <cstdio>
#include <ctime>
#include <map>
#include <span>
#include <string>
#include <utility>
#include <vector>

inline double nanoseconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) * 1e9 + static_cast<double>(now.tv_nsec);
}

template <class Record> using Kernels = std::map<std::string, void (*)(std::span<Record>, double)>;

// `make` gives the record with a number. All kernels of one size work on the same array.
template <class Record> int serve(const Kernels<Record> &kernels, Record (*make)(std::size_t)) {
  std::map<std::size_t, std::vector<Record>> arrays;
  char name[32];
  std::size_t count = 0, sweeps = 0;
  // NOLINTNEXTLINE(bugprone-unchecked-string-to-number-conversion): the numbers come from measure.py.
  while (std::scanf("%31s %zu %zu", name, &count, &sweeps) == 3) {
    std::vector<Record> &records = arrays[count];
    records.reserve(count);
    while (records.size() < count)
      records.push_back(make(records.size()));
    const auto kernel = kernels.at(name);
    const double start = nanoseconds();
    for (std::size_t sweep = 0; sweep < sweeps; ++sweep)
      kernel(records, 0.5);
    std::printf("%g\n", (nanoseconds() - start) / static_cast<double>(count * sweeps));
    std::fflush(stdout);
  }
  return 0;
}
