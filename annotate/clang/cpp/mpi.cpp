// The parts of `map_mpi_datatype`.

// NOLINTBEGIN(bugprone-suspicious-include)
#include "mpi_attribute.cpp"
#include "mpi_bodies.cpp"
#include "mpi_glue.cpp"
#include "mpi_shapes.cpp"
#include "mpi_skipping.cpp"
// NOLINTEND(bugprone-suspicious-include)
