// Describes a type to Rust: its numbers, arrays, bases and members, at the offsets of the physical form.

#include "mpi_parts.h"
#include "parts.h"

#include "clang/AST/RecordLayout.h"

namespace tightpack::mpi {
namespace {

const rust::MpiShape *refused(const Twine &Why) { return tightpack_mpi_refused(rust::text(Why.str())); }

bool isFixedWidth(QualType Type) {
  for (const auto *Alias = Type->getAs<TypedefType>(); Alias;
       Alias = Alias->desugar()->getAs<TypedefType>()) {
    StringRef Name = Alias->getDecl()->getName();
    Name.consume_front("u");
    if (llvm::is_contained({"int8_t", "int16_t", "int32_t", "int64_t"}, Name))
      return true;
  }
  return false;
}

// Adjacent bit-fields share bytes, so each stands for its whole run.
void addBitFields(const ASTRecordLayout &Layout, ArrayRef<const FieldDecl *> Run,
                  std::vector<rust::Part> &Parts) {
  const uint64_t Start = Layout.getFieldOffset(Run.front()->getFieldIndex()) / 8;
  const uint64_t End =
      llvm::divideCeil(Layout.getFieldOffset(Run.back()->getFieldIndex()) + bitWidthOf(*Run.back()), 8);
  for (const FieldDecl *Field : Run)
    if (!Field->isUnnamedBitField())
      Parts.push_back({rust::text(Field->getName()), Start, nullptr, End - Start, false});
}

} // namespace

const rust::MpiShape *Shapes::of(QualType Type) {
  if (const StringRef Why = whyNoValue(Type); !Why.empty())
    return refused(Why);
  // A vector may end in a lane of padding.
  if (const auto [Element, Count] = rowOf(Context, Type); !Element.isNull())
    return tightpack_mpi_array(of(Element), Type->isVectorType() ? size(Type) / size(Element) : Count);
  if (const auto *Atomic = Type->getAs<AtomicType>())
    return of(Atomic->getValueType());
  const RecordDecl *Decl = Type->getAsRecordDecl();
  if (!Decl)
    return ofNumber(Type);
  Decl = Decl->getDefinition();
  if (const rust::MpiShape *Shape = Known.lookup(Decl))
    return Shape;
  const rust::MpiShape *Shape = ofRecord(Type, *Decl);
  return Known[Decl] = Shape;
}

const rust::MpiShape *Shapes::ofNumber(QualType Type) {
  if (Type->isEnumeralType() || (Type->isIntegerType() && isFixedWidth(Type)))
    return rust::tightpack_mpi_integer(size(Type), Type->isSignedIntegerOrEnumerationType());
  return tightpack_mpi_number(rust::text(Type.getCanonicalType().getUnqualifiedType().getAsString()),
                              size(Type));
}

const rust::MpiShape *Shapes::ofRecord(QualType Type, const RecordDecl &Decl) {
  const rust::MpiShape *Shape = Decl.isUnion() ? ofUnion(Decl) : ofStruct(Decl, false);
  // The user knows nothing of the members inside a `std::vector`.
  if (Decl.isInStdNamespace() && !tightpack_mpi_can_send(Shape))
    return refused("is a '" + Type.getAsString(Context.getPrintingPolicy()) + "' and holds pointers");
  return Shape;
}

const rust::MpiShape *Shapes::ofUnion(const RecordDecl &Decl) {
  // Another member may lie in the padding at its end.
  const uint64_t Size = Context.getASTRecordLayout(&Decl).getDataSize().getQuantity();
  std::vector<rust::Part> Parts;
  for (const FieldDecl *Field : Decl.fields()) {
    if (!tightpack_mpi_can_send(of(Field->getType())))
      return refused("is a union that may hold a pointer");
    Parts.push_back(
        {rust::text(Field->getIdentifier() ? Field->getName() : "(anonymous)"), 0, nullptr, Size, false});
  }
  return tightpack_mpi_struct(rust::list(Parts), Context.getASTRecordLayout(&Decl).getSize().getQuantity());
}

const rust::MpiShape *Shapes::ofStruct(const RecordDecl &Decl, bool IsBase) {
  const ASTRecordLayout &Layout = Context.getASTRecordLayout(&Decl);
  std::vector<rust::Part> Parts;
  for (const auto [Base, Offset] : basesOf(Decl, IsBase))
    Parts.push_back({rust::text(Base->getName()), Offset, ofStruct(*Base, true), 0, true});

  const auto OffsetOf = [&](const FieldDecl *Field) {
    return Layout.getFieldOffset(Field->getFieldIndex()) / 8;
  };
  const auto IsInRun = [](const FieldDecl *Field) { return Field->isBitField() && bitWidthOf(*Field) != 0; };
  const auto Fields = llvm::to_vector_of<const FieldDecl *>(Decl.fields());
  for (ArrayRef<const FieldDecl *> Left = Fields; !Left.empty();) {
    const FieldDecl *Field = Left.front();
    const ArrayRef<const FieldDecl *> Run = Left.take_while(IsInRun);
    Left = Left.drop_front(std::max<size_t>(Run.size(), 1));
    if (!Run.empty()) {
      addBitFields(Layout, Run, Parts);
    } else if (const Member *Packed = Unit.member(Field)) {
      const auto [Start, Size] = tightpack_mpi_group(Packed->Owner->Layout, Packed->Index);
      Parts.push_back(
          {rust::text(Field->getName()), (Packed->Owner->StorageOffset / 8) + Start, nullptr, Size, false});
    } else if (!Field->isBitField()) {
      const rust::MpiShape *Shape = of(Field->getType());
      Parts.push_back(
          {rust::text(Field->getName()), OffsetOf(Field), Shape, 0, Field->isAnonymousStructOrUnion()});
    }
  }
  return tightpack_mpi_struct(rust::list(Parts),
                              (IsBase ? Layout.getNonVirtualSize() : Layout.getSize()).getQuantity());
}

} // namespace tightpack::mpi
