// Each mistake gets one error, at the attribute. Clang's -verify checks them.

#include <array>
#include <mpi.h>
#include <string>
#include <vector>

struct Inner {
  double density;
  int *next;
};

struct Left {
  int tag;
};

struct Right {
  int tag;
};

struct Members : Left, Right {
  double position[3];
  Inner inner;
  std::vector<int> neighbours;
  std::array<std::string, 2> names;
  int &reference;
  union {
    int index;
    void *address;
  } either;

  // expected-error@+1 {{no member named 'positon' in 'Members'; did you mean 'position'?}}
  [[clang::map_mpi_datatype(positon)]] static MPI_Datatype misspelt();
  // expected-error@+2 {{no member named 'densty' in 'Members.inner'; did you mean 'density'?}}
  // expected-error@+1 {{no member named 'x' in 'Members.position'}}
  [[clang::map_mpi_datatype(inner.densty, position.x)]] static MPI_Datatype twoMistakes();
  // expected-error@+1 {{several bases of 'Members' have a member 'tag'; name the base too}}
  [[clang::map_mpi_datatype(tag)]] static MPI_Datatype ambiguous();
  // expected-error@+1 {{cannot send member 'inner.next' of 'Members', which is a pointer}}
  [[clang::map_mpi_datatype]] static MPI_Datatype whole();
  // expected-error@+1 {{'neighbours' of 'Members', which is a 'std::vector<int>' and holds pointers}}
  [[clang::map_mpi_datatype(neighbours)]] static MPI_Datatype container();
  // expected-error@+1 {{cannot send member 'names'}}
  [[clang::map_mpi_datatype(names)]] static MPI_Datatype arrayOfContainers();
  // expected-error@+1 {{which is a reference}}
  [[clang::map_mpi_datatype(reference)]] static MPI_Datatype referring();
  // expected-error@+1 {{which is a union that may hold a pointer}}
  [[clang::map_mpi_datatype(either.index)]] static MPI_Datatype inUnion();
  // expected-error@+1 {{'position[0]' is not a path of member names}}
  [[clang::map_mpi_datatype(position[0])]] static MPI_Datatype element();
};

struct Signatures {
  int a, b;

  [[clang::map_mpi_datatype]] MPI_Datatype method();         // expected-error {{make the function static}}
  [[clang::map_mpi_datatype]] static int number();           // expected-error {{must return 'MPI_Datatype'}}
  [[clang::map_mpi_datatype]] static MPI_Datatype with(int); // expected-error {{it has parameters}}
  [[clang::map_mpi_datatype(a)]] static void freeSome();     // expected-error {{frees all}}
  [[clang::map_mpi_datatype]] static constexpr void early() {}   // expected-error {{cannot be constexpr}}
  [[clang::map_mpi_datatype(a)]] static MPI_Datatype changing(); // expected-note {{the other is here}}
};

// expected-error@+1 {{differs from another on the same function}}
[[clang::map_mpi_datatype(b)]] MPI_Datatype Signatures::changing() {}

template <class T> struct Box {
  T item;
  // expected-error@+1 {{cannot send member 'item' of 'Box<char *>', which is a pointer}}
  [[clang::map_mpi_datatype]] static MPI_Datatype whole();
};

struct Unknown;
// expected-error@+1 {{'Unknown' is not a complete struct in this file}}
[[clang::map_mpi_datatype(Unknown)]] MPI_Datatype unknown();

MPI_Datatype used[] = {Box<int>::whole(), Box<char *>::whole(), unknown()};

struct Grouped {
  [[clang::mantissa(23)]] double a, b, c;
  [[clang::pack, tightpack::group(flags)]] bool d;

  // expected-remark@+1 {{view 'some' of 'Grouped' also carries 'a', 'c', stored with members that it names}}
  [[clang::map_mpi_datatype(b)]] static MPI_Datatype some();
  [[clang::map_mpi_datatype(d)]] static MPI_Datatype oneGroup();
  [[clang::map_mpi_datatype(a, b, c)]] static MPI_Datatype allNamed();
};
