// The front end as one translation unit: Clang's headers take far longer to compile than all of these files.

// NOLINTBEGIN(bugprone-suspicious-include)
#include "attributes.cpp"
#include "constants.cpp"
#include "initializers.cpp"
#include "mpi.cpp"
#include "nodes.cpp"
#include "operands.cpp"
#include "outline.cpp"
#include "places.cpp"
#include "plugin.cpp"
#include "positions.cpp"
#include "records.cpp"
#include "rewrite.cpp"
#include "session.cpp"
#include "shape.cpp"
#include "special_members.cpp"
#include "stores.cpp"
#include "unpacked.cpp"
#include "uses.cpp"
#include "walk.cpp"
// NOLINTEND(bugprone-suspicious-include)
