// Which bytes a view covers, and as which types, for each way in which a class can be put together.

#include "check.h"

#include <array>
#include <bitset>
#include <complex>
#include <cstdint>
#include <vector>

#ifndef __MPI_ATTRIBUTES_LANGUAGE_EXTENSION__
#error "the extension is on"
#endif

// The arguments of MPI_Type_create_struct.
struct Blocks {
  std::vector<int> counts;
  std::vector<MPI_Datatype> types;
  bool operator==(const Blocks &) const = default;
};

static Blocks latest;

int MPI_Type_create_struct(int count, const int lengths[], const MPI_Aint offsets[],
                           const MPI_Datatype types[], MPI_Datatype *result) {
  latest = {{lengths, lengths + count}, {types, types + count}};
  return PMPI_Type_create_struct(count, lengths, offsets, types, result);
}

static bool isMadeOf(MPI_Datatype (*view)(), const Blocks &blocks) {
  view();
  return latest == blocks;
}

enum Small : std::uint8_t { Tiny };
enum class Large : long { Negative = -1 };

struct Numbers {
  signed char a;
  unsigned char b;
  char c;
  bool d;
  Small e;
  short f;
  unsigned short g;
  wchar_t h;
  int i;
  unsigned j;
  long k;
  unsigned long l;
  long long m;
  unsigned long long n;
  float o;
  double p;
  std::complex<double> q;
  long double r;
  Large s;
  std::uint64_t t;
  std::int32_t u;
  char32_t v;
  std::int16_t w;
  std::uint16_t x;
  std::int8_t y;
  __int128 z;
  [[clang::map_mpi_datatype]] static MPI_Datatype whole();
};

struct Vector {
  double entries[3];
};

struct Merged {
  Vector x;
  std::array<Vector, 1000> trail;
  double mass;
  bool plain;
  [[clang::pack, tightpack::group(first)]] bool a;
  [[clang::pack_range(0, 999), tightpack::group(second)]] int b;
  [[clang::map_mpi_datatype]] static MPI_Datatype whole();
  [[clang::map_mpi_datatype(mass, x, x.entries, mass)]] static MPI_Datatype repeated();
};

struct Huge {
  struct {
    double wanted;
    int other;
  } cells[1 << 20];
  [[clang::map_mpi_datatype(cells.wanted)]] static MPI_Datatype wanted();
};

struct Shared {
  int id = 0;
};

struct Left : virtual Shared {
  [[clang::mantissa(10)]] float weight = 0;
  char tag = 0;
  virtual int kind() const { return 1; }
  virtual ~Left() = default;
};

struct Right : virtual Shared {
  char tag = 0;
};

class Derived : public Left, public Right {
public:
  explicit Derived(int seed) : secret(seed), low(seed), high(seed), real(1.5F * static_cast<float>(seed)) {
    id = seed;
    weight = static_cast<float>(seed);
    Left::tag = Right::tag = static_cast<char>(seed);
  }
  int kind() const override { return 2; }
  std::array<double, 8> values() const {
    return {1. * id, weight, 1. * Left::tag, 1. * Right::tag, 1. * secret, 1. * low, 1. * high, real};
  }
  [[clang::map_mpi_datatype]] static MPI_Datatype whole();
  [[clang::map_mpi_datatype(id, Right::tag, low, high)]] static MPI_Datatype some();

private:
  int secret;
  unsigned low : 3, : 2, high : 7;
  union {
    float real;
    int integer;
  };
};

static void classesAreFlattened() {
  const int rank = own_rank();
  const Derived mine(rank + 1);
  const double own = rank + 1, other = 2 - rank;
  Derived all(rank + 1), some(rank + 1);
  swap_with_peer(&mine, &all, 1, Derived::whole());
  swap_with_peer(&mine, &some, 1, Derived::some());
  CHECK(all.values() == Derived(2 - rank).values());
  CHECK((some.values() == std::array{other, own, own, other, own, other, other, 1.5 * own}));
  // No pointer to a virtual table is among these bytes.
  CHECK(measures(Derived::whole(), 4 + 3 + 1 + 1 + 4 + 2 + 4, sizeof(Derived)));
}

template <class T, int N> struct Box {
  T items[N];
  std::bitset<70> marks;
  [[clang::map_mpi_datatype]] static MPI_Datatype whole();
  [[clang::map_mpi_datatype(marks)]] static MPI_Datatype inClass() { return MPI_DATATYPE_NULL; }
  static MPI_Datatype outOfLine();
};

template <class T, int N> [[clang::map_mpi_datatype(items)]] MPI_Datatype Box<T, N>::outOfLine() {
  return MPI_DATATYPE_NULL;
}

template struct Box<short, 4>;
extern template struct Box<char, 1>;

template <> MPI_Datatype Box<int, 1>::whole() { return MPI_INT; }
template <> [[clang::map_mpi_datatype(items)]] MPI_Datatype Box<int, 2>::whole() {}

template <class T> [[clang::map_mpi_datatype(T)]] MPI_Datatype datatypeOf();

namespace mesh {
struct Vertex {
  std::vector<int> neighbours;
  float height;
};
} // namespace mesh

[[clang::map_mpi_datatype(mesh::Vertex, height)]] MPI_Datatype heights();

struct Nothing {
  [[clang::map_mpi_datatype]] static MPI_Datatype whole();
};

int main() {
  MPI_Init(nullptr, nullptr);
  CHECK(isMadeOf(Numbers::whole, {{1, 1, 1, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 3, 1, 1, 1, 1, 1, 1, 1, 1, 16},
                                  {MPI_SIGNED_CHAR,
                                   MPI_UNSIGNED_CHAR,
                                   MPI_CHAR,
                                   MPI_UINT8_T,
                                   MPI_SHORT,
                                   MPI_UNSIGNED_SHORT,
                                   MPI_WCHAR,
                                   MPI_INT,
                                   MPI_UNSIGNED,
                                   MPI_LONG,
                                   MPI_UNSIGNED_LONG,
                                   MPI_LONG_LONG,
                                   MPI_UNSIGNED_LONG_LONG,
                                   MPI_FLOAT,
                                   MPI_DOUBLE,
                                   MPI_LONG_DOUBLE,
                                   MPI_INT64_T,
                                   MPI_UINT64_T,
                                   MPI_INT32_T,
                                   MPI_UINT32_T,
                                   MPI_INT16_T,
                                   MPI_UINT16_T,
                                   MPI_INT8_T,
                                   MPI_UINT8_T}}));
  CHECK(isMadeOf(Merged::whole, {{3004, 1 + 1 + 2}, {MPI_DOUBLE, MPI_UINT8_T}}));
  CHECK(isMadeOf(Merged::repeated, {{3, 1}, {MPI_DOUBLE, MPI_DOUBLE}}));
  CHECK(measures(Huge::wanted(), 8 << 20, sizeof(Huge)) && latest.counts == std::vector{1 << 20});
  classesAreFlattened();

  CHECK(measures(Box<double, 3>::whole(), 24 + 16, 40));
  CHECK(measures(Box<short, 4>::outOfLine(), 8, 24));
  CHECK(measures(Box<char, 1>::whole(), 1 + 16, 24));
  // Its other views are never used, so their pointers do no harm.
  CHECK(measures(Box<int *, 2>::inClass(), 16, 32));
  CHECK((Box<int, 1>::whole() == MPI_INT) && measures(Box<int, 2>::whole(), 8, 24));
  CHECK(measures(datatypeOf<Vector>(), 24, 24));
  CHECK(measures(heights(), 4, sizeof(mesh::Vertex)));
  CHECK(measures(Nothing::whole(), 0, 1));

  union Loose {
    Loose() : number(0) {}
    int number;
    char text[5];
  };
  struct InTailPadding {
    [[no_unique_address]] Loose loose;
    char after;
    [[clang::map_mpi_datatype(loose)]] static MPI_Datatype first();
  };
  CHECK(measures(InTailPadding::first(), 5, 8));

  struct Local {
    short value;
    [[clang::map_mpi_datatype]] static MPI_Datatype whole();
  };
  CHECK(measures(Local::whole(), 2, 2));
  MPI_Finalize();
  puts("ok");
}
