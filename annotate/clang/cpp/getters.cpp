#include "getters.h"

namespace tightpack {

void GetterCalls::visit(Stmt *&Slot, const Stmt *Parent, const FunctionDecl *Function) {
  const auto *Call = dyn_cast<CallExpr>(Slot);
  const FunctionDecl *Callee =
      Call && Call->getDirectCallee() ? Call->getDirectCallee()->getDefinition() : nullptr;
  if (!Callee || !Function || !(Call->isLValue() || Call->getType()->isObjectPointerType()) ||
      Call->getType()->isFunctionType())
    return;
  if (isa_and_nonnull<ReturnStmt>(Parent))
    Forwarded[Function].push_back(Callee);
  else if (Call->getExprLoc().isValid() && !Context.getSourceManager().isInSystemHeader(Call->getExprLoc()))
    Calls.insert({&Slot, Callee});
}

bool GetterCalls::isGetter(const FunctionDecl &Callee) {
  if (const auto [Known, IsNew] = IsGetter.try_emplace(&Callee); !IsNew)
    return Known->second;
  const bool Forwards =
      llvm::any_of(Forwarded.lookup(&Callee), [&](const FunctionDecl *Inner) { return isGetter(*Inner); });
  return IsGetter[&Callee] = Forwards;
}

void GetterCalls::mark(Nodes &Make) {
  for (const auto &[Slot, Callee] : Calls)
    if (isGetter(*Callee))
      *Slot = Make.result(cast<Expr>(*Slot));
}

} // namespace tightpack
