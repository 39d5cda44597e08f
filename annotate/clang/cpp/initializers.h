// Rewrites what gives a packed record its first value: initialiser lists, constructors, defaulted
// assignments.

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
void rewriteConstructor(Session &Unit, Nodes &Make, CXXConstructorDecl &Constructor);
// Of a defaulted copy or move assignment. It must come before accesses are redirected.
void rewriteAssignment(Session &Unit, Nodes &Make, CXXMethodDecl &Operator);

} // namespace tightpack
