// Where `map_mpi_datatype` joins the front end.

#pragma once

#include "nodes.h"

namespace tightpack::mpi {

// Starts a file, and gives text for the end of its predefined macros.
std::string predefines(const Session &Unit);
// These three run at once, also while code generation waits.
bool skipsBody(Session &Unit, const Decl &Defined);
void afterTopLevelDecl(Session &Unit, DeclGroupRef Group);
void markedUsed(Session &Unit, const Decl *Used);
// Runs when Sema is done and `HoldsCodeGeneration` is set, on the logical form.
void finish(Session &Unit, Nodes &Make);

} // namespace tightpack::mpi
