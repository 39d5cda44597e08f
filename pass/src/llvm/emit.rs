//! What the MPI stage needs to write whole functions.
