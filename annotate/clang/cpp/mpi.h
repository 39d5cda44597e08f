// Where `map_mpi_datatype` joins the front end.

#pragma once

#include "nodes.h"

namespace tightpack::mpi {

// Text for the end of the predefined macros.
inline std::string predefines(const Session & /*Unit*/) { return ""; }
inline void afterTopLevelDecl(Session & /*Unit*/, DeclGroupRef /*Group*/) {}
inline void markedUsed(Session & /*Unit*/, const Decl * /*Used*/) {}
// Runs when Sema is done and `HoldsCodeGeneration` is set, on the logical form.
inline void finish(Session & /*Unit*/, Nodes & /*Make*/) {}

} // namespace tightpack::mpi
