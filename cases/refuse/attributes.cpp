// Attributes that cannot be applied.

#include <atomic>
#include <bitset>
#include <string>
#include <vector>

enum class Opaque : int;
enum [[clang::flag_enum]] Faces { Left = 1, Right = 2, Top = 4 };
int variable = 3;
struct Mixed {
  float x;
  int n;
};
struct Inner {
  [[clang::mantissa(5)]] float x;
};

struct WrongTypes {
  [[clang::pack]] int a;                            // error: cannot pack member 'a': 'pack' cannot know the range
  [[clang::pack]] double b;                         // error: write mantissa(BITS)
  [[clang::mantissa(5)]] int c;                     // error: an integer has no mantissa
  [[clang::pack_range(0, 1)]] bool d;               // error: write pack
  [[clang::pack_range(0, 1)]] int *e;               // error: its type is not a bool
  [[clang::pack]] bool &f;                          // error: its type is not a bool
  [[clang::pack_range(0, 1)]] __int128 g;           // error: its type is not a bool
  [[clang::mantissa(5)]] _Float16 h;                // error: its type is not a bool
  [[clang::pack]] Opaque i;                         // error: its enum has no enumerators
  [[clang::mantissa(5)]] std::vector<double> j;     // error: its class has a destructor
  [[clang::mantissa(5)]] Mixed k;                   // error: its class is not a row of floats
  [[clang::mantissa(5)]] Inner l;                   // error: packed members of its own
  [[clang::pack_range(0, 1)]] std::atomic<int> m;   // error: it is atomic
  [[clang::pack_range(0, 1)]] int n : 4;            // error: it is a bit-field
  [[clang::mantissa(5)]] alignas(32) double o;      // error: it asks for an alignment
  [[clang::pack]] static bool p;                    // error: applies only to a non-static data member
  [[clang::pack]] Faces q[2];                       // error: its enum is a set of flags
  [[clang::pack]] std::bitset<3> r[2];              // error: it holds bit sets inside an array
};

struct WrongArguments {
  [[clang::pack_range(5, 4)]] int a;                        // error: its range is empty
  [[clang::pack_range(-1, 4)]] unsigned b;                  // error: its range does not fit its type
  [[clang::pack_range(0, (unsigned __int128)-1)]] long c;   // error: its range does not fit its type
  [[clang::pack_range(3)]] int d;                           // error: wrong number of arguments
  [[clang::pack(1)]] bool e;                                // error: wrong number of arguments
  [[clang::mantissa(0)]] double f;                          // error: keep 1 to 52
  [[clang::mantissa(24)]] float g;                          // error: keep 1 to 23
  [[clang::mantissa(variable)]] float h;                    // error: must be integer constant expressions
  [[clang::mantissa(1.5)]] float i;                         // error: must be integer constant expressions
  [[clang::mantissa(missing)]] float j;                     // error: undeclared identifier
  [[clang::mantissa(3), clang::mantissa(4)]] float k;       // error: two different packing attributes
  [[tightpack::group(hot)]] float l;                        // error: only a packed member has a group
  [[clang::mantissa(3), tightpack::rounding(up)]] float m;  // error: write rounding(truncate)
  [[clang::pack, tightpack::rounding(nearest)]] bool n;     // error: cannot pack member 'n'
  __attribute__((annotate("tightpack.pak"))) bool o;        // error: 'tightpack.pak' is no annotation
  [[clang::pack]] bool p[1L << 30];                         // error: exceed the limit of 16 MiB
};

union Shared {
  [[clang::pack]] bool a; // error: put it in a struct inside the union
  int b;
};

struct Flexible {
  int length;
  [[clang::pack]] bool rest[]; // error: it is a flexible array
};

struct Empty {
  int length;
  [[clang::pack]] bool rest[0]; // error: it is a flexible array
};

struct Header {
  int length;
  double rest[];
};

struct WithRoom {
  Header header;
  [[clang::mantissa(9)]] double room[4]; // error: the flexible array in front of it lies over it
};

struct Padded {
  double tolerance = 1e-3;
  int steps = 4;
};

struct Overlapped {
  [[no_unique_address]] Padded early;
  [[clang::pack]] bool a;
  [[no_unique_address]] Padded late; // error: would lie in the padding of 'late'
};

template <int Bits> struct Generic {
  [[clang::mantissa(Bits)]] float x; // error: keep 1 to 23
};
Generic<10> fine;
Generic<30> wrong;

struct Late {
  int plain;
  [[clang::pack]] bool flag;
  int size() { return sizeof(char[sizeof(Late)]); }
} __attribute__((packed)); // error: put it in front of the name

[[clang::pack]] bool global; // error: applies only to a non-static data member
