// Rewrites the constructors and the defaulted assignments of classes with packed members.

#pragma once

#include "nodes.h"

namespace tightpack {

void rewriteConstructor(Session &Unit, Nodes &Make, CXXConstructorDecl &Constructor);
// Of a defaulted copy or move assignment. It must come before accesses are redirected.
void rewriteAssignment(Session &Unit, Nodes &Make, CXXMethodDecl &Operator);

} // namespace tightpack
