// Evaluates the operands for which code generation would ask the evaluator, when it no longer could.

#pragma once

#include "nodes.h"

namespace tightpack {

class ConstantOperands {
public:
  ConstantOperands(Session &Unit, Nodes &Make) : Context(Unit.context()), Make(Make) {}
  // Of its attributes.
  void fold(Decl &D);
  void fold(Stmt &Node);

private:
  void foldBuiltin(CallExpr &Call);
  void foldInteger(Expr *&Value) const;

  ASTContext &Context;
  Nodes &Make;
};

} // namespace tightpack
