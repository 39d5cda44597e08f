// Kernels on a mesh cell of 32 bits, under annotations or, with -DBIT_FIELDS, as bit-fields.

#include "serve.hpp"

namespace {

struct Cell {
#ifdef BIT_FIELDS
  unsigned level : 6;
  unsigned refined : 1;
  unsigned count : 13;
  unsigned owner : 12;
#else
  [[clang::pack_range(0, 63)]] unsigned level;
  [[clang::pack]] bool refined;
  [[clang::pack_range(0, 8191)]] unsigned count;
  [[clang::pack_range(0, 4095)]] unsigned owner;
#endif
};

volatile unsigned sink;

void read(std::span<Cell> cells, double /*unused*/) {
  unsigned sum = 0;
  for (const Cell &cell : cells)
    sum += cell.refined ? cell.level : cell.count;
  sink = sum;
}

void update(std::span<Cell> cells, double /*unused*/) {
  for (Cell &cell : cells) {
    cell.count = (cell.count + cell.level) % 8192;
    cell.refined = !cell.refined;
  }
}

void fill(Cell &cell, unsigned number) {
  cell.level = number % 64;
  cell.refined = (number & 64) != 0;
  cell.count = number % 8192;
  cell.owner = number / 2 % 4096;
}

void write(std::span<Cell> cells, double /*unused*/) {
  unsigned number = 0;
  for (Cell &cell : cells)
    fill(cell, number++);
}

Cell make(std::size_t number) {
  Cell cell{};
  fill(cell, number + 100);
  return cell;
}

std::vector<double> values(const Cell &cell) {
  return {static_cast<double>(cell.level), static_cast<double>(cell.refined),
          static_cast<double>(cell.count)};
}

} // namespace

int main() { serve<Cell>({{"read", read}, {"update", update}, {"write", write}}, make, values); }
