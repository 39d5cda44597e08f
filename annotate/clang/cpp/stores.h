// The steps that take the place of a packed member's initialiser, in a list or in a constructor.

#pragma once

#include "nodes.h"

namespace tightpack {

// Whether an initialiser holds such a node, also behind default initialisers and array fillers.
bool anyNode(const Stmt *Node, llvm::function_ref<bool(const Stmt &)> Matches);

Expr *thisPointer(const Nodes &Make, const RecordDecl &Class);
// `Object` is a pointer to the record.
Expr *storeMember(Nodes &Make, Expr *Object, const Member &Packed, Expr *Value);
Expr *clearStorage(const Nodes &Make, Expr *Object, const Record &Packed);
// Gives a slot its empty value, and does the work of the initialiser at its place in the order.
Expr *slotAfter(const Nodes &Make, const Member &Packed, ArrayRef<Expr *> Steps);

} // namespace tightpack
