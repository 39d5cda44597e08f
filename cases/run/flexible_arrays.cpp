// Flexible arrays in classes: constructors, constants, copies and templates.

#include "../check.h"

#include <cstddef>
#include <new>
#include <string>

template <class T> struct Block {
  [[clang::pack_range(0, 999)]] int size = 0;
  [[clang::mantissa(10)]] double load = 0.5;
  T items[];

  explicit Block(int count) : size(count) {
    for (int i = 0; i < size; ++i)
      items[i] = T(-1);
  }
  static Block *make(int count) {
    return new (operator new(sizeof(Block) + (count * sizeof(T)))) Block(count);
  }
};

struct Base {
  int id;
  bool operator==(const Base &) const = default;
};

struct Table : Base {
  [[clang::pack_range(0, 99)]] int rows;
  char mark;
  [[clang::mantissa(10)]] double scale;
  int cells[1];

  bool operator==(const Table &) const = default;
};

constexpr Table table{{1}, 2, 'x', 0.1, {3}};
static_assert(table.rows == 2 && table.cells[0] == 3);

struct Row {
  [[clang::pack_range(0, 99)]] int length;
  int cells[1];
};

template <Row Value> int cell(int index) { return Value.cells[index] + Value.length; }

constexpr double half(double x) { return x / 2; }

struct Series {
  [[clang::mantissa(10)]] double step;
  short values[];
};

Series series{half(3), {1, 2, 3}};
constexpr Series none{4};

// Its copies differ from it.
template <class T> struct Generation {
  T number = 0;
  Generation() = default;
  Generation(const Generation &other) : number(other.number + 1) {}
  Generation &operator=(const Generation &other) {
    number = this == &other ? number : other.number + 2;
    return *this;
  }
};

struct Family {
  std::string name;
  [[clang::pack_range(0, 9)]] Generation<int> generation;
  int year;
  int children[1];
};

struct Label {
  std::string text;
  [[clang::pack_range(0, 9)]] int size;
  char more[1];
};

int main() {
  Block<long> *block = Block<long>::make(3);
  CHECK(block->size == 3 && block->load == 0.5 && block->items[0] == -1 && block->items[2] == -1);
  CHECK_PACKED(sizeof *block == 8 && offsetof(Block<char>, items) == 4);
  operator delete(block);

  Table copy = table;
  CHECK(copy == table && copy.id == 1 && copy.mark == 'x' && copy.cells[0] == 3);
  CHECK(cell<Row{2, {3}}>(0) == 5);
  CHECK_PACKED(copy.scale == TENTH);
  const Table parenthesized(Base{4}, copy.rows, 'y');
  CHECK(parenthesized.rows == 2 && parenthesized.scale == 0 && parenthesized.cells[0] == 0);
  const Series local{2};
  CHECK(local.step == 2 && series.step == 1.5 && series.values[2] == 3 && (&none)->step == 4);

  const Family parent{"first", {}, 1900, {7}};
  Family child = parent;
  CHECK(child.generation.number == 1 && child.year == 1900 && child.children[0] == 7 &&
        child.name == "first");
  child = parent;
  CHECK(child.generation.number == 2 && child.year == 1900 && child.children[0] == 7);

  const Label label{"text", 4, {'m'}};
  Label other = label;
  CHECK(other.text == "text" && other.size == 4 && other.more[0] == 'm');
  other = Label{"new", 3, {'n'}};
  CHECK(other.text == "new" && other.size == 3 && other.more[0] == 'n');
}
