// Mistakes that show at once, in the attribute itself. Clang's -verify checks them.

#include <mpi.h>

struct particle {
  [[clang::map_mpi_datatype]] int id; // expected-error {{applies only to a function}}
};

typedef int number;

// expected-error@+1 {{on a free function, 'map_mpi_datatype' names the struct first}}
[[clang::map_mpi_datatype]] MPI_Datatype nameless(void);
// expected-error@+1 {{'id' is not a struct}}
[[clang::map_mpi_datatype(id)]] MPI_Datatype only_members(void);
// expected-error@+1 {{'number' is not a struct}}
[[clang::map_mpi_datatype(number)]] MPI_Datatype not_a_struct(void);
