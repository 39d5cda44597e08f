#include "shape.h"
#include "parts.h"
#include "records.h"

#include "clang/AST/DeclTemplate.h"
#include "clang/AST/RecordLayout.h"

namespace tightpack {
namespace {

using rust::Leaf;
using rust::Obstacle;

// Finds the one type of which an object is a row.
struct Flattener {
  Session &Unit;
  ASTContext &Context;
  Obstacle Hindrance = Obstacle::None;
  QualType Element;
  bool NeedsFloats = false, HasBitset = false;

  uint64_t size(QualType Type) const { return Context.getTypeSizeInChars(Type).getQuantity(); }

  void hinder(Obstacle New) { Hindrance = Hindrance == Obstacle::None ? New : Hindrance; }

  // The bytes of an object that are elements.
  uint64_t visit(QualType Type) {
    if (const ConstantArrayType *Array = Context.getAsConstantArrayType(Type))
      return visit(Array->getElementType()) * Array->getZExtSize();
    if (const auto *Complex = Type->getAs<ComplexType>())
      return visit(Complex->getElementType()) * 2;
    if (const auto *Vector = Type->getAs<VectorType>(); Vector && !Type->isExtVectorBoolType())
      return visit(Vector->getElementType()) * Vector->getNumElements();
    if (Type->isAtomicType() || asStandard(Type, "atomic"))
      hinder(Obstacle::Atomic);
    HasBitset |= asStandard(Type, "bitset") != nullptr;
    if (const RecordDecl *Class = Type->getAsRecordDecl())
      return visitClass(*Class->getDefinition());
    if (const EnumDecl *Enum = enumOf(Type); Enum && Enum->hasAttr<FlagEnumAttr>())
      hinder(Obstacle::Flags);
    if (!Element.isNull() && !Context.hasSameUnqualifiedType(Element, Type))
      hinder(Obstacle::MixedClass);
    Element = Type;
    return size(Type);
  }

  uint64_t visitClass(const RecordDecl &Decl) {
    const auto *Class = dyn_cast<CXXRecordDecl>(&Decl);
    if (Unit.record(&Decl) || (Class && (Class->isDynamicClass() || !Class->hasTrivialDestructor())))
      hinder(Obstacle::ComplexClass);
    // A template stands for a row of any numbers. Another class is mostly annotated by mistake.
    NeedsFloats |= !isa<ClassTemplateSpecializationDecl>(Decl);
    uint64_t Total = 0;
    if (Class)
      for (const CXXBaseSpecifier &Base : Class->bases())
        Total += visit(Base.getType());
    for (const FieldDecl *Field : Decl.fields()) {
      const uint64_t Bytes = visit(Field->getType());
      if (Field->isBitField() || (Bytes != 0 && Bytes != size(Field->getType())))
        hinder(Obstacle::MixedClass);
      if (Field->isMutable())
        hinder(Obstacle::ComplexClass);
      Total = Decl.isUnion() ? std::max(Total, Bytes) : Total + Bytes;
    }
    return Total;
  }
};

Leaf floatLeaf(const llvm::fltSemantics &Format) {
  switch (llvm::APFloat::SemanticsToEnum(Format)) {
  case llvm::APFloat::S_IEEEsingle:
    return Leaf::Binary32;
  case llvm::APFloat::S_IEEEdouble:
    return Leaf::Binary64;
  case llvm::APFloat::S_x87DoubleExtended:
    return Leaf::X87;
  case llvm::APFloat::S_IEEEquad:
    return Leaf::Binary128;
  default:
    return Leaf::Other;
  }
}

void describeElement(Session &Unit, QualType Type, SourceLocation Where, Shape &Result) {
  if (EnumDecl *Enum = enumOf(Type)) {
    // A scoped enum in a template gets its enumerators when somebody needs them.
    if (!Enum->getDefinition() && Enum->getInstantiatedFromMemberEnum() &&
        Enum->getInstantiatedFromMemberEnum()->getDefinition())
      Unit.Compiler.getSema().RequireCompleteEnumDecl(Enum, Where);
    Result.Element = Leaf::Enum;
    for (const EnumConstantDecl *Enumerator : Enum->enumerators())
      Result.Enumerators.push_back(rust::number(Enumerator->getInitVal()));
  } else if (Type->isBooleanType()) {
    Result.Element = Leaf::Bool;
  } else if (Type->isIntegerType() && !Type->isBitIntType()) {
    Result.Element = Type->isSignedIntegerType() ? Leaf::Signed : Leaf::Unsigned;
  } else if (Type->isRealFloatingType()) {
    Result.Element = floatLeaf(Unit.context().getFloatTypeSemantics(Type));
  }
}

Obstacle obstacleInDeclaration(const FieldDecl &Field) {
  if (Field.getParent()->isUnion())
    return Obstacle::InUnion;
  if (Field.isBitField())
    return Obstacle::BitField;
  if (hasNoElements(Field) && &Field == lastField(*Field.getParent()))
    return Obstacle::Flexible;
  return Field.hasAttr<AlignedAttr>() ? Obstacle::Aligned : Obstacle::None;
}

} // namespace

Leaf leafOf(Session &Unit, QualType Number) {
  Shape Result;
  const EnumDecl *Enum = enumOf(Number);
  describeElement(Unit, Enum ? Enum->getIntegerType() : Number, {}, Result);
  return Result.Element;
}

Shape shapeOf(Session &Unit, const FieldDecl &Field) {
  const QualType Type = Field.getType();
  Shape Result;
  Result.Hindrance = obstacleInDeclaration(Field);
  if (Result.Hindrance != Obstacle::None || Type->isIncompleteType() || Type->isReferenceType())
    return Result;
  Flattener Walk{Unit, Unit.context(), Obstacle::None, QualType()};
  const uint64_t Bytes = Walk.visit(Type);
  if (Walk.Element.isNull() || Walk.size(Walk.Element) == 0) {
    Result.Hindrance = Walk.Hindrance;
    return Result;
  }
  Result.Size = Walk.size(Walk.Element);
  Result.Count = Bytes / Result.Size;
  if (const auto *Bitset = asStandard(Type, "bitset")) {
    Result.Element = Leaf::Bitset;
    Result.Bits = Bitset->getTemplateArgs()[0].getAsIntegral().getZExtValue();
    return Result;
  }
  if (Walk.HasBitset)
    Walk.hinder(Obstacle::Bitsets);
  if (Bytes != Walk.size(Type) || (Walk.NeedsFloats && !Walk.Element->isRealFloatingType()))
    Walk.hinder(Obstacle::MixedClass);
  Result.Hindrance = Walk.Hindrance;
  describeElement(Unit, Walk.Element, Field.getLocation(), Result);
  return Result;
}

} // namespace tightpack
