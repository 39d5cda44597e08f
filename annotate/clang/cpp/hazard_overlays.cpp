// Finds a member of a union that is another view of a packed struct, and an array that lies over storage.

#include "hazard_parts.h"
#include "records.h"
#include "stores.h"

namespace tightpack::hazards {
namespace {

QualType firstNumber(QualType Type) {
  const QualType Part = firstPart(Type);
  return Part.isNull() ? Type : firstNumber(Part);
}

bool isRow(QualType Type) {
  const RecordDecl *Decl = Type->getAsRecordDecl();
  return Type->isArrayType() || Type->isVectorType() ||
         (Decl && Decl->isInStdNamespace() && Decl->getName() == "array");
}

// Such an array follows the packed size.
bool isSizedBySizeOf(const FieldDecl &Field) {
  const TypeSourceInfo *Written = Field.getTypeSourceInfo();
  const auto Array = Written ? Written->getTypeLoc().getAs<ArrayTypeLoc>() : ArrayTypeLoc();
  return Array && anyNode(Array.getSizeExpr(), isSizeOf);
}

bool mayBeTag(const FieldDecl *Field) { return Field->getType()->isIntegralOrEnumerationType(); }

} // namespace

void Overlays::see(const RecordDecl &Decl) {
  if (Decl.isUnion() && Unit.packedInside(declaredType(&Decl)))
    Unions.insert(&Decl);
  if (Decl.isUnion() || llvm::none_of(Decl.fields(), mayBeTag))
    return;
  for (const FieldDecl *Field : Decl.fields())
    if (const RecordDecl *Union = Field->getType()->getAsRecordDecl(); Union && Union->isUnion())
      BesideTag.insert(Union);
}

// Zeros are zeros in any layout.
void Overlays::see(const BinaryOperator &Operator) {
  const auto *Access = dyn_cast<MemberExpr>(Operator.getLHS()->IgnoreParens());
  const auto *Field = Access ? dyn_cast<FieldDecl>(Access->getMemberDecl()) : nullptr;
  if (Operator.getOpcode() == BO_Assign && Field && Field->getParent()->isUnion() &&
      constantOf(Context, *Operator.getRHS()) == 0U)
    Cleared.insert(Access);
}

void Overlays::see(const MemberExpr &Access) {
  const auto *Field = dyn_cast<FieldDecl>(Access.getMemberDecl());
  if (Field && Field->getParent()->isUnion() && !Cleared.contains(&Access))
    Uses.try_emplace(Field, Access.getExprLoc());
}

void Overlays::see(const InitListExpr &List) {
  const FieldDecl *Field = List.getInitializedFieldInUnion();
  const auto IsNotZero = [&](const Stmt &Node) {
    const auto *Integer = dyn_cast<IntegerLiteral>(&Node);
    return Integer ? Integer->getValue() != 0
                   : !isa<InitListExpr, ImplicitValueInitExpr, ImplicitCastExpr>(Node);
  };
  if (Field && anyNode(&List, IsNotZero))
    Uses.try_emplace(Field, List.getBeginLoc());
}

// The offset and the width of a field, in bits. A packed member counts from the byte in which it starts.
std::pair<uint64_t, uint64_t> Overlays::placeOf(const FieldDecl &Field) const {
  const uint64_t Offset = Context.getFieldOffset(&Field);
  if (const Member *Packed = Unit.member(&Field))
    return {Offset, tightpack_member_bits(Packed->Owner->Layout, Packed->Index)};
  return {Offset, Field.isBitField() ? bitWidthOf(Field) : Context.getTypeSize(Field.getType())};
}

// Whether packing has moved or narrowed anything that lay in the first bits of an object.
bool Overlays::hasMoved(QualType Type, uint64_t Bits) {
  if (!Unit.packedInside(Type))
    return false;
  const QualType Element = Context.getBaseElementType(Type).getAtomicUnqualifiedType();
  const uint64_t Stride = 8 * Before.size(Element);
  if (Type->isArrayType() && Bits > Stride && Stride != Context.getTypeSize(Element))
    return true;
  const RecordDecl &Decl = *Element->getAsRecordDecl();
  if (const auto *Class = dyn_cast<CXXRecordDecl>(&Decl))
    for (const CXXBaseSpecifier &Base : Class->bases())
      if (hasMoved(Base.getType(), Bits))
        return true;
  return llvm::any_of(Decl.fields(), [&](const FieldDecl *Field) {
    const uint64_t Old = Before.offset(*Field);
    const auto [New, Width] = placeOf(*Field);
    return Old < Bits && (Old != New || (Unit.member(Field) ? Width != Context.getTypeSize(Field->getType())
                                                            : hasMoved(Field->getType(), Bits - Old)));
  });
}

rust::Overlay Overlays::compareWithNumbers(QualType Struct, const FieldDecl &Cover) {
  const QualType Type = Cover.getType();
  const RecordDecl *Decl = Struct->getAsRecordDecl();
  const bool HasFields = Decl && !Decl->field_empty();
  rust::Overlay Facts{};
  Facts.HasMoved = hasMoved(Struct, Context.getTypeSize(Type));
  Facts.IsAsLarge = Context.getTypeSize(Type) == 8 * Before.size(Struct) && !isSizedBySizeOf(Cover);
  Facts.StartsAlike = Context.hasSameUnqualifiedType(firstNumber(Type), firstNumber(Struct)) &&
                      (isRow(Type) ? !firstNumber(Type)->isCharType()
                                   : HasFields && Decl->field_begin()->getName() == Cover.getName());
  Facts.HasBitFields = HasFields && llvm::any_of(Decl->fields(), std::mem_fn(&FieldDecl::isBitField));
  return Facts;
}

rust::Overlay Overlays::compareWithStruct(const RecordDecl &Struct, const RecordDecl &Cover) const {
  rust::Overlay Facts{};
  unsigned Alike = 0;
  bool HasSameNames = true;
  for (const auto [One, Other] : llvm::zip(Struct.fields(), Cover.fields()))
    if (Alike == One->getFieldIndex() && Context.hasSameUnqualifiedType(One->getType(), Other->getType())) {
      ++Alike;
      HasSameNames = HasSameNames && One->getName() == Other->getName();
      const bool Differs = placeOf(*One) != placeOf(*Other);
      Facts.HasMoved |= Differs;
      Facts.StartsAlike |= Differs && HasSameNames && Alike == 1 && mayBeTag(One);
    }
  Facts.IsAsLarge = Alike > 1 && Alike == fieldCount(Struct) && Alike == fieldCount(Cover);
  Facts.StartsAlike |= Facts.IsAsLarge && HasSameNames;
  return Facts;
}

void Overlays::report(Reporter &Out, const FieldDecl &Struct, const FieldDecl &Cover) {
  const QualType Type = Cover.getType();
  const RecordDecl *Decl = Struct.getType()->getAsRecordDecl();
  rust::Overlay Facts{};
  if (Type->isRecordType() && !isRow(Type)) {
    // Two packed structs meet twice.
    const bool IsRepeated = Unit.packedInside(Type) && Cover.getFieldIndex() < Struct.getFieldIndex();
    if (Decl && !IsRepeated && Uses.contains(&Struct))
      Facts = compareWithStruct(*Decl, *Type->getAsRecordDecl());
  } else if (!Unit.packedInside(Type) && firstNumber(Type)->isArithmeticType()) {
    Facts = compareWithNumbers(Struct.getType(), Cover);
  }
  Facts.Cover = rust::text(Cover.getName());
  Facts.Covered = rust::text(Struct.getName());
  Facts.IsBesideTag = BesideTag.contains(Cover.getParent());
  if (!Out.warn(Cover.getLocation(), tightpack_overlay_hazard(&Facts)))
    return;
  Unit.note(Unit.packedInside(Struct.getType())->Field->getLocation(), "packed here");
  if (const SourceLocation Use = Uses.lookup(&Cover); Use.isValid())
    Unit.note(Use, "used here");
}

// The storage moves in front of a plain struct only if that ends in `[]`.
void Overlays::reportEmptyArray(Reporter &Out, const Record &Packed) const {
  const FieldDecl *Outer = lastField(*Packed.Decl), *Last = Outer;
  while (Last && Last->getType()->isRecordType())
    Last = lastField(*Last->getType()->getAsRecordDecl());
  if (Packed.Layout && !Packed.Flexible && !Unit.member(Outer) && Last && hasNoElements(*Last) &&
      !isStandard(*Last))
    Out.warn(Outer->getLocation(),
             tightpack_empty_array_hazard(rust::text(Packed.Name), rust::text(Last->getName())));
}

void Overlays::report(Reporter &Out) {
  // A member that nothing uses is there for its size or its alignment.
  for (const RecordDecl *Union : Unions)
    for (const FieldDecl *Struct : Union->fields())
      for (const FieldDecl *Cover : Union->fields())
        if (Cover != Struct && Uses.contains(Cover) && Unit.packedInside(Struct->getType()))
          report(Out, *Struct, *Cover);
  for (const Record &Packed : Unit.Records)
    reportEmptyArray(Out, Packed);
}

} // namespace tightpack::hazards
