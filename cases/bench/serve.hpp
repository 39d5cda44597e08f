// The C++ side of the protocol that `measure.py` speaks. A request is a line with a question, a kernel, a
// number of records and a number of sweeps. The reply is a line of numbers:
//
// - to `time`, the processor time per record, in nanoseconds;
// - to `values`, the size of a record, and then the values in all records.
//
// A request that repeats the last one goes on with its records. Any other starts with fresh ones. The
// kernel's second argument changes its sign with each sweep, so that what one sweep adds, the next takes
// away.
#pragma once

#include <cstddef>
#include <cstdio>
#include <ctime>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

inline double nanoseconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) * 1e9 + static_cast<double>(now.tv_nsec);
}

template <class Record> using Kernels = std::map<std::string, void (*)(std::span<Record>, double)>;

// `make` gives the record with a number, and `values` lists what a record holds.
template <class Record>
void serve(const Kernels<Record> &kernels, Record (*make)(std::size_t),
           std::vector<double> (*values)(const Record &)) {
  std::vector<Record> records;
  double step = 0;
  char request[128];
  for (std::string last; std::fgets(request, sizeof request, stdin); last = request) {
    char question[32], name[32];
    std::size_t count = 0, sweeps = 0;
    // NOLINTNEXTLINE(bugprone-unchecked-string-to-number-conversion): the numbers come from measure.py.
    if (std::sscanf(request, "%31s %31s %zu %zu", question, name, &count, &sweeps) != 4)
      return;
    if (request != last) {
      step = 0.125;
      records.clear();
      records.reserve(count);
      while (records.size() < count)
        records.push_back(make(records.size()));
    }
    const auto kernel = kernels.at(name);
    const double start = nanoseconds();
    for (std::size_t sweep = 0; sweep < sweeps; ++sweep, step = -step)
      kernel(records, step);
    if (std::string_view(question) == "time") {
      std::printf("%g", (nanoseconds() - start) / static_cast<double>(count * sweeps));
    } else {
      std::printf("%zu", sizeof(Record));
      for (const Record &record : records)
        for (const double value : values(record))
          std::printf(" %.17g", value);
    }
    std::puts("");
    std::fflush(stdout);
  }
}
