#include "operands.h"
#include "stores.h"

#include "clang/Basic/Builtins.h"

namespace tightpack {
namespace {

bool mayCompute(const Expr &Value) {
  return anyNode(&Value, [](const Stmt &Node) {
    return isa<CallExpr, CXXConstructExpr, InitListExpr, CXXParenListInitExpr>(Node);
  });
}

} // namespace

void ConstantOperands::fold(Decl &D) {
  if (auto *Aligned = D.getAttr<AssumeAlignedAttr>())
    foldInteger(Aligned->alignment), foldInteger(Aligned->offset);
  if (auto *Aligned = D.getAttr<AlignValueAttr>())
    foldInteger(Aligned->alignment);
}

void ConstantOperands::fold(Stmt &Node) {
  if (auto *Call = dyn_cast<CallExpr>(&Node); Call && Call->getBuiltinCallee() != 0) {
    foldBuiltin(*Call);
  } else if (auto *New = dyn_cast<CXXNewExpr>(&Node)) {
    // Sema has fitted the list to a constant size.
    if (New->getArraySize() && New->hasInitializer() &&
        New->getInitializer()->getType()->isConstantArrayType() &&
        !isa<CXXConstructExpr, ImplicitValueInitExpr>(New->getInitializer()))
      foldInteger(reinterpret_cast<Expr *&>(*New->child_begin()));
  } else if (auto *Attributed = dyn_cast<AttributedStmt>(&Node)) {
    for (const Attr *Attribute : Attributed->getAttrs())
      if (const auto *Hint = dyn_cast<LoopHintAttr>(Attribute); Hint && Hint->getValue())
        foldInteger(const_cast<LoopHintAttr *>(Hint)->value);
  } else if (isa<GCCAsmStmt, ShuffleVectorExpr>(Node)) {
    for (Stmt *&Operand : Node.children())
      if (cast<Expr>(Operand)->isPRValue())
        foldInteger(reinterpret_cast<Expr *&>(Operand));
  }
}

// The builtins that check their own arguments do not say which are constants. Those are options, which follow
// the data. Data must not be folded if a function computes it, since the evaluator rounds no store.
void ConstantOperands::foldBuiltin(CallExpr &Call) {
  const unsigned Id = Call.getBuiltinCallee();
  unsigned Immediates = 0;
  ASTContext::GetBuiltinTypeError Error{};
  Context.GetBuiltinType(Id, Error, &Immediates);
  const bool HasOptions = llvm::is_contained(
      {Builtin::BI__builtin_object_size, Builtin::BI__builtin_dynamic_object_size,
       Builtin::BI__builtin_isfpclass, Builtin::BI__builtin_prefetch, Builtin::BI__builtin_assume_aligned},
      Id);
  for (unsigned I = 0; I < std::min(Call.getNumArgs(), 32U); ++I) {
    Expr *&Argument = Call.getArgs()[I];
    const bool IsOption = I > 0 ? HasOptions || (Argument->isPRValue() && !mayCompute(*Argument))
                                : Id == Builtin::BI__atomic_always_lock_free;
    if (IsOption || (Immediates >> I & 1) != 0)
      foldInteger(Argument);
  }
}

void ConstantOperands::foldInteger(Expr *&Value) const {
  Expr::EvalResult Result;
  if (Value && !isa<IntegerLiteral>(Value) && !Value->isValueDependent() &&
      Value->EvaluateAsInt(Result, Context))
    Value = ConstantExpr::Create(
        Context, Value->isGLValue() ? Make.convert(Value, Value->getType(), CK_LValueToRValue) : Value,
        Result.Val);
}

} // namespace tightpack
