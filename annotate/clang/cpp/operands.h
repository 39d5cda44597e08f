// Evaluates the operands for which code generation would ask the evaluator, when it no longer could.

#pragma once

#include "nodes.h"
#include "places.h"

namespace tightpack {

class ConstantOperands {
public:
  ConstantOperands(Session &Unit, Nodes &Make, Places &Where)
      : Context(Unit.context()), Make(Make), Where(Where) {}
  // Of its attributes.
  void fold(Decl &D);
  void fold(Stmt &Node);

private:
  void foldBuiltin(CallExpr &Call);
  void foldInteger(Expr *&Value) const;

  ASTContext &Context;
  Nodes &Make;
  Places &Where;
};

} // namespace tightpack
