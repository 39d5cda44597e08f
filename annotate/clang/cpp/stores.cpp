#include "stores.h"

namespace tightpack {

bool anyNode(const Stmt *Node, llvm::function_ref<bool(const Stmt &)> Matches) {
  if (const auto *Default = dyn_cast_or_null<CXXDefaultInitExpr>(Node))
    Node = Default->getExpr();
  if (const auto *Opaque = dyn_cast_or_null<OpaqueValueExpr>(Node))
    Node = Opaque->getSourceExpr();
  const auto *List = dyn_cast_or_null<InitListExpr>(Node);
  return Node && (Matches(*Node) || (List && anyNode(List->getArrayFiller(), Matches)) ||
                  llvm::any_of(Node->children(), [&](const Stmt *Child) { return anyNode(Child, Matches); }));
}

Expr *thisPointer(const Nodes &Make, const RecordDecl &Class) {
  const ASTContext &Context = Class.getASTContext();
  return CXXThisExpr::Create(Context, Make.Position, Context.getPointerType(declaredType(&Class)), true);
}

Expr *storeMember(Nodes &Make, Expr *Object, const Member &Packed, Expr *Value) {
  ASTContext &Context = Packed.Field->getASTContext();
  const Expr *Written = isa<CXXDefaultInitExpr>(Value) ? cast<CXXDefaultInitExpr>(Value)->getExpr() : Value;
  Expr *Destination = Make.view(
      Object, Packed, Written->getExprLoc().isValid() ? Written->getExprLoc() : Packed.Field->getLocation());
  const auto MakesObject = [](const Stmt &Node) {
    return isa<CXXConstructExpr, CallExpr>(Node) && cast<Expr>(Node).isPRValue() &&
           cast<Expr>(Node).getType()->getBaseElementTypeUnsafe()->isRecordType();
  };
  const auto ReadsItself = [&](const Stmt &Node) {
    const auto *Access = dyn_cast<MemberExpr>(&Node);
    return Access && Access->getMemberDecl() == Packed.Field &&
           isa<CXXThisExpr>(Access->getBase()->IgnoreParenImpCasts());
  };
  // A constructor may need a real object to work on. But an initialiser must see the elements that it has
  // set.
  if (Context.getBaseElementType(Packed.Natural)->isRecordType() && anyNode(Value, MakesObject) &&
      !anyNode(Value, ReadsItself)) {
    // A constructor may leave elements alone, and they must then read as the zeroed storage would.
    anyNode(Value, [&](const Stmt &Node) {
      if (const auto *Construction = dyn_cast<CXXConstructExpr>(&Node);
          Construction && Construction->getConstructor()->getParent()->hasTrivialDestructor() &&
          Context.getTypeSize(Construction->getType()) <= Context.getTypeSize(Packed.Natural))
        const_cast<CXXConstructExpr *>(Construction)->setRequiresZeroInitialization(true);
      return false;
    });
    auto *Temporary =
        new (Context) CompoundLiteralExpr(Make.Position, Context.getTrivialTypeSourceInfo(Packed.Natural),
                                          Packed.Natural, VK_LValue, Value, false);
    Value = Make.dereference(Make.addressOf(Temporary));
  }
  return Make.assign(Destination, Value);
}

Expr *clearStorage(const Nodes &Make, Expr *Object, const Record &Packed) {
  return Make.assign(Make.field(Object, true, Packed.Storage), Make.zero(Packed.Storage->getType()));
}

Expr *slotAfter(const Nodes &Make, const Member &Packed, ArrayRef<Expr *> Steps) {
  Expr *Result = Make.zero(Packed.Slot);
  for (Expr *Step : llvm::reverse(Steps))
    Result = Make.sequence(Step, Result);
  return Result;
}

} // namespace tightpack
