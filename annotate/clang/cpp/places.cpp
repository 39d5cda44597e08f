#include "places.h"

namespace tightpack {

namespace {

// Generic code may have been handed a packed member, and pass it on to a function that only reads.
bool isGenericNumber(const VarDecl &Variable) {
  const auto *Owner = dyn_cast<FunctionDecl>(Variable.getDeclContext());
  if (!isa<ParmVarDecl>(Variable) || !Variable.getType()->isReferenceType() || !Owner ||
      !Owner->isTemplateInstantiation())
    return false;
  const QualType Target = Variable.getType()->getPointeeType();
  // A constant one was lent already.
  return !Target.isConstQualified() && (Target->isArithmeticType() || Target->isEnumeralType());
}

} // namespace

Place Places::of(const Expr *Value) {
  if (!Value)
    return {};
  Value = Value->IgnoreParens();
  // In C, a member of a function's result is no lvalue.
  if (const auto *Access = dyn_cast<MemberExpr>(Value)) {
    if (const Member *Packed = Unit.member(Access->getMemberDecl()))
      return {Packed};
    if (!isa<FieldDecl>(Access->getMemberDecl()))
      return {};
    return Access->isArrow() ? behind(Access->getBase()) : of(Access->getBase());
  }
  if (!Value->isGLValue())
    return {};
  if (const auto *Name = dyn_cast<DeclRefExpr>(Value))
    return ofName(Name->getDecl());
  if (const auto *Element = dyn_cast<ArraySubscriptExpr>(Value))
    return Element->getBase()->getType()->isPointerType() ? behind(Element->getBase())
                                                          : of(Element->getBase());
  if (const auto *Lanes = dyn_cast<ExtVectorElementExpr>(Value))
    return of(Lanes->getBase());
  if (const auto *Cast = dyn_cast<CastExpr>(Value))
    return of(Cast->getSubExpr());
  if (const auto *Full = dyn_cast<FullExpr>(Value))
    return of(Full->getSubExpr());
  if (const auto *Opaque = dyn_cast<OpaqueValueExpr>(Value))
    return of(Opaque->getSourceExpr());
  if (const auto *Default = dyn_cast<CXXDefaultArgExpr>(Value))
    return of(Default->getExpr());
  if (const auto *List = dyn_cast<InitListExpr>(Value))
    return List->getNumInits() == 1 ? of(List->getInit(0)) : Place();
  if (const auto *Unary = dyn_cast<UnaryOperator>(Value))
    return Unary->getOpcode() == UO_Deref ? behind(Unary->getSubExpr()) : of(Unary->getSubExpr());
  if (const auto *Binary = dyn_cast<BinaryOperator>(Value))
    return of(Binary->isCommaOp() ? Binary->getRHS() : Binary->getLHS());
  if (const auto *Choice = dyn_cast<AbstractConditionalOperator>(Value)) {
    const Place First = of(Choice->getTrueExpr());
    return First ? First : of(Choice->getFalseExpr());
  }
  const auto *Call = dyn_cast<CallExpr>(Value);
  return Call ? ofResult(*Call) : Place();
}

Place Places::behind(const Expr *Pointer) {
  Pointer = Pointer->IgnoreParens();
  if (const auto *Cast = dyn_cast<ImplicitCastExpr>(Pointer)) {
    if (Cast->getCastKind() == CK_ArrayToPointerDecay)
      return of(Cast->getSubExpr());
    // Of the pointer variables, only those of a range-based `for` can lead to a packed member.
    const auto *Name = dyn_cast<DeclRefExpr>(Cast->getSubExpr());
    const auto *Variable = Name ? dyn_cast<VarDecl>(Name->getDecl()) : nullptr;
    if (Variable && Variable->isImplicit() && Variable->hasInit() &&
        Variable->getName().starts_with("__begin"))
      return behind(Variable->getInit());
  }
  const auto *Call = dyn_cast<CallExpr>(Pointer);
  return Call && Call->getType()->isPointerType() ? ofResult(*Call) : Place();
}

Place Places::ofName(const ValueDecl *Name) {
  if (const auto *Part = dyn_cast<BindingDecl>(Name))
    return of(Part->getBinding());
  const auto *Variable = dyn_cast<VarDecl>(Name);
  if (Variable && isGenericNumber(*Variable))
    return {Unit.anyMember(), false};
  if (!Variable || !Variable->getType()->isReferenceType() || isa<ParmVarDecl>(Variable) ||
      !Variable->hasInit())
    return {};
  // The entry also ends the recursion of a reference that names itself.
  if (const auto [Entry, IsNew] = Known.try_emplace(Variable); !IsNew)
    return Entry->second;
  const Place Found = of(Variable->getInit());
  return Known[Variable] = Found;
}

Place Places::ofResult(const CallExpr &Call) {
  // Such as a stream.
  const QualType Result = Call.isGLValue() ? Call.getType() : Call.getType()->getPointeeType();
  if (const auto *Class = Result->getAsCXXRecordDecl();
      Class && (!Class->hasDefinition() || !Class->hasTrivialDestructor()))
    return {};
  if (const auto [Entry, IsNew] = Known.try_emplace(&Call); !IsNew)
    return Entry->second;
  Place Found;
  if (const auto *Method = dyn_cast<CXXMemberCallExpr>(&Call))
    Found = of(Method->getImplicitObjectArgument());
  for (const Expr *Argument : Call.arguments())
    Found = Found ? Found : of(Argument);
  Found.IsCertain = false;
  return Known[&Call] = Found;
}

} // namespace tightpack
