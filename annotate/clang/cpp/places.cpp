#include "places.h"

namespace tightpack {

namespace {

const Type *elementOf(QualType Type) { return Type.getCanonicalType()->getBaseElementTypeUnsafe(); }

Place either(Place First, Place Second) { return Second ? Second : First; }

} // namespace

Places::Places(const Session &Unit) : Unit(Unit) {
  for (const Record &Packed : Unit.Records)
    for (const Member &Each : Packed.Members)
      addParts(Each.Natural, Each);
}

void Places::addParts(QualType Type, const Member &Packed) {
  const clang::Type *Element = elementOf(Type);
  if (!Parts.try_emplace(Element, &Packed).second)
    return;
  if (const auto *Complex = Element->getAs<ComplexType>())
    addParts(Complex->getElementType(), Packed);
  if (const auto *Vector = Element->getAs<VectorType>())
    addParts(Vector->getElementType(), Packed);
  if (const auto *Class = Element->getAsCXXRecordDecl())
    for (const CXXBaseSpecifier &Base : Class->bases())
      addParts(Base.getType(), Packed);
  if (const RecordDecl *Struct = Element->getAsRecordDecl())
    for (const FieldDecl *Field : Struct->fields())
      addParts(Field->getType(), Packed);
}

Place Places::anywhere(QualType Type) const {
  return {Type.isNull() ? nullptr : Parts.lookup(elementOf(Type)), false};
}

Place Places::of(const Expr *Value) {
  if (!Value)
    return {};
  Value = Value->IgnoreParens();
  // In C, a member of a function's result is no lvalue.
  if (const auto *Access = dyn_cast<MemberExpr>(Value)) {
    if (const Member *Packed = Unit.member(Access->getMemberDecl()))
      return {Packed};
    if (Access->getMemberDecl()->getType()->isReferenceType())
      return anywhere(Value->getType());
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
  if (const auto *Binary = dyn_cast<BinaryOperator>(Value); Binary && !Binary->isPtrMemOp())
    return of(Binary->isCommaOp() ? Binary->getRHS() : Binary->getLHS());
  if (const auto *Choice = dyn_cast<AbstractConditionalOperator>(Value)) {
    const Place First = of(Choice->getTrueExpr());
    return First.isKnown() ? First : either(First, of(Choice->getFalseExpr()));
  }
  return isa<CallExpr, BinaryOperator>(Value) ? anywhere(Value->getType()) : Place();
}

Place Places::behind(const Expr *Pointer) {
  Pointer = Pointer->IgnoreParens();
  Place Found;
  const auto *Cast = dyn_cast<CastExpr>(Pointer);
  if (Cast && Cast->getCastKind() == CK_ArrayToPointerDecay)
    return of(Cast->getSubExpr());
  if (Cast && Cast->getSubExpr()->isPRValue() && Cast->getSubExpr()->getType()->isPointerType())
    Found = behind(Cast->getSubExpr());
  if (const auto *Unary = dyn_cast<UnaryOperator>(Pointer); Unary && Unary->getOpcode() == UO_AddrOf)
    return of(Unary->getSubExpr());
  if (const auto *Sum = dyn_cast<BinaryOperator>(Pointer); Sum && Sum->isAdditiveOp())
    return behind(Sum->getLHS()->getType()->isPointerType() ? Sum->getLHS() : Sum->getRHS());
  return Found ? Found : anywhere(Pointer->getType()->getPointeeType());
}

Place Places::ofName(const ValueDecl *Name) {
  if (const auto *Part = dyn_cast<BindingDecl>(Name))
    return of(Part->getBinding());
  const auto *Variable = dyn_cast<VarDecl>(Name);
  if (!Variable || !Variable->getType()->isReferenceType())
    return {};
  if (isa<ParmVarDecl>(Variable) || !Variable->hasInit())
    return anywhere(Variable->getType().getNonReferenceType());
  // The entry also ends the recursion of a reference that names itself.
  if (const auto [Entry, IsNew] = Known.try_emplace(Variable); !IsNew)
    return Entry->second;
  const Place Found = of(Variable->getInit());
  return Known[Variable] = Found;
}

} // namespace tightpack
