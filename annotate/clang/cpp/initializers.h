// Rewrites the initialiser lists of packed records.

#pragma once

#include "nodes.h"

namespace tightpack {

// The storage of a list whose packed members are all constants. It needs the logical form.
std::optional<std::string> constantStorage(Session &Unit, const Record &Packed, const InitListExpr &List,
                                           bool IsInFunction);
// A list is the one form of aggregate initialisation that can grow by the storage.
InitListExpr *asList(ASTContext &Context, CXXParenListInitExpr &Parenthesized);

void rewriteList(Nodes &Make, const Record &Packed, InitListExpr &List,
                 const std::optional<std::string> &Constant);

} // namespace tightpack
