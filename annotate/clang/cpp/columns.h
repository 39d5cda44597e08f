// Where TIGHTPACK_COLUMN and the HDF5 macros join the front end.

#pragma once

#include "nodes.h"

namespace tightpack::columns {

// The `offsetof` that TIGHTPACK_COLUMN has wrapped in this node, or null.
OffsetOfExpr *offsetIn(const ChooseExpr &Choice);
// Runs at once, also while code generation waits.
void markedUsed(Session &Unit, const Decl *Used);
// Runs when Sema is done and `HoldsCodeGeneration` is set, on the logical form.
void finish(Session &Unit, Nodes &Make);

} // namespace tightpack::columns
