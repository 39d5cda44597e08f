#include "constants.h"

namespace tightpack {
namespace {

using PartVisitor = llvm::function_ref<void(QualType, APValue &, const FieldDecl *)>;

// Calls `Visit` on the direct parts of an array, a struct or a union. The filler of an array counts once.
void forEachPart(const ASTContext &Context, QualType Type, APValue &Value, PartVisitor Visit) {
  Type = Type.getAtomicUnqualifiedType();
  if (Value.isArray()) {
    const QualType Element = Context.getAsArrayType(Type)->getElementType();
    for (unsigned I = 0; I < Value.getArrayInitializedElts(); ++I)
      Visit(Element, Value.getArrayInitializedElt(I), nullptr);
    if (Value.hasArrayFiller())
      Visit(Element, Value.getArrayFiller(), nullptr);
  } else if (Value.isUnion() && Value.getUnionField()) {
    Visit(Value.getUnionField()->getType(), Value.getUnionValue(), Value.getUnionField());
  } else if (Value.isStruct()) {
    const RecordDecl *Decl = Type->getAsRecordDecl();
    if (const auto *Class = dyn_cast<CXXRecordDecl>(Decl))
      for (unsigned I = 0; I < Value.getStructNumBases(); ++I)
        Visit(Class->bases_begin()[I].getType(), Value.getStructBase(I), nullptr);
    for (const FieldDecl *Field : Decl->fields())
      if (Field->getFieldIndex() < Value.getStructNumFields())
        Visit(Field->getType(), Value.getStructField(Field->getFieldIndex()), Field);
  }
}

// Stores the numbers in a member's value one after the other.
struct Encoder {
  const Member &Packed;
  const ASTContext &Context;
  std::string &Storage;
  uint64_t Next = 0;
  Encoded Worst = Encoded::Exactly;

  void number(const llvm::APInt &Bits) {
    if (!tightpack_store_constant(Packed.Owner->Layout, Packed.Index, Next++, rust::wide(Bits),
                                  reinterpret_cast<uint8_t *>(Storage.data())))
      Worst = std::max(Worst, Encoded::UnlikeStore);
  }

  void value(QualType Type, APValue &Value) {
    const RecordDecl *Class = Type->getAsRecordDecl();
    if (Class && isa<CXXRecordDecl>(Class) && cast<CXXRecordDecl>(Class)->isEmpty())
      return;
    const uint64_t End = Next + (Context.getTypeSizeInChars(Type).getQuantity() / Packed.ElementSize);
    if (Value.isInt()) {
      number(Value.getInt());
    } else if (Value.isFloat()) {
      number(Value.getFloat().bitcastToAPInt());
    } else if (Value.isComplexInt()) {
      number(Value.getComplexIntReal());
      number(Value.getComplexIntImag());
    } else if (Value.isComplexFloat()) {
      number(Value.getComplexFloatReal().bitcastToAPInt());
      number(Value.getComplexFloatImag().bitcastToAPInt());
    } else if (Value.isVector()) {
      for (unsigned I = 0; I < Value.getVectorLength(); ++I)
        value(Type->castAs<VectorType>()->getElementType(), Value.getVectorElt(I));
    } else if (Value.isLValue() || Value.isAddrLabelDiff()) {
      Worst = Encoded::Address;
    } else {
      forEachPart(Context, Type, Value,
                  [&](QualType Part, APValue &Each, const FieldDecl *) { value(Part, Each); });
      while (Value.isArray() && Value.hasArrayFiller() && Next < End)
        value(Context.getAsArrayType(Type)->getElementType(), Value.getArrayFiller());
    }
    Next = End;
  }
};

void roundFloat(const Member &Packed, llvm::APFloat &Number) {
  const llvm::APInt Bits = Number.bitcastToAPInt();
  const auto [Low, High] = tightpack_stored_value(Packed.Owner->Layout, Packed.Index, rust::wide(Bits));
  Number =
      llvm::APFloat(Number.getSemantics(), llvm::APInt(128, {Low, High}).zextOrTrunc(Bits.getBitWidth()));
}

void roundMember(const ASTContext &Context, const Member &Packed, QualType Type, APValue &Value) {
  if (Value.isFloat()) {
    roundFloat(Packed, Value.getFloat());
  } else if (Value.isComplexFloat()) {
    roundFloat(Packed, Value.getComplexFloatReal());
    roundFloat(Packed, Value.getComplexFloatImag());
  }
  for (unsigned I = 0; Value.isVector() && I < Value.getVectorLength(); ++I)
    roundMember(Context, Packed, Type, Value.getVectorElt(I));
  forEachPart(Context, Type, Value, [&](QualType Part, APValue &Each, const FieldDecl *) {
    roundMember(Context, Packed, Part, Each);
  });
}

APValue byteValues(StringRef Bytes) {
  const StringRef Start = Bytes.rtrim('\0');
  const auto Byte = [](uint8_t Bits) { return APValue(llvm::APSInt(llvm::APInt(8, Bits))); };
  APValue Array(APValue::UninitArray(), Start.size(), Bytes.size());
  for (size_t I = 0; I < Start.size(); ++I)
    Array.getArrayInitializedElt(I) = Byte(Start[I]);
  if (Array.hasArrayFiller())
    Array.getArrayFiller() = Byte(0);
  return Array;
}

const Member *packedOnPath(const Session &Unit, const APValue &Pointer) {
  if (!Pointer.hasLValuePath() || !Pointer.getLValueBase())
    return nullptr;
  const ASTContext &Context = Unit.context();
  QualType Type = Pointer.getLValueBase().getType();
  for (const APValue::LValuePathEntry Step : Pointer.getLValuePath()) {
    if (const ArrayType *Array = Context.getAsArrayType(Type)) {
      Type = Array->getElementType();
      continue;
    }
    if (!Type->isRecordType())
      break;
    const Decl *Part = Step.getAsBaseOrMember().getPointer();
    if (const Member *Packed = Unit.member(Part))
      return Packed;
    const auto *Field = dyn_cast<FieldDecl>(Part);
    Type = Field ? Field->getType() : declaredType(cast<RecordDecl>(Part));
  }
  return nullptr;
}

} // namespace

Encoded encodeConstant(const Member &Packed, const APValue &Value, std::string &Storage) {
  Encoder Writer{Packed, Packed.Field->getASTContext(), Storage};
  APValue Copy = Value;
  Writer.value(Packed.Natural, Copy);
  return Writer.Worst;
}

void roundConstant(Session &Unit, QualType Type, APValue &Value) {
  if (!Unit.packedInside(Type))
    return;
  forEachPart(Unit.context(), Type, Value, [&](QualType Part, APValue &Each, const FieldDecl *Field) {
    if (const Member *Packed = Unit.member(Field))
      roundMember(Unit.context(), *Packed, Part, Each);
    else
      roundConstant(Unit, Part, Each);
  });
}

void makeConstantPhysical(Session &Unit, QualType Type, APValue &Value, SourceLocation Where) {
  if (!Unit.packedInside(Type))
    return;
  const ASTContext &Context = Unit.context();
  const Record *Packed =
      Value.isStruct() ? Unit.record(Type.getAtomicUnqualifiedType()->getAsRecordDecl()) : nullptr;
  if (Packed && Value.getStructNumFields() > fieldCount(*Packed->Decl))
    return;
  forEachPart(Context, Type, Value, [&](QualType Part, APValue &Each, const FieldDecl *) {
    makeConstantPhysical(Unit, Part, Each, Where);
  });
  if (!Packed)
    return;
  std::string Storage(Context.getTypeSizeInChars(Packed->Storage->getType()).getQuantity(), 0);
  for (const Member &Each : Packed->Members) {
    APValue &Slot = Value.getStructField(Each.Field->getFieldIndex());
    if (encodeConstant(Each, Slot, Storage) == Encoded::Address)
      Unit.refuse(Where, rust::Misuse::StaticAddress, Each);
    Slot = byteValues("");
  }
  APValue Physical(APValue::UninitStruct(), Value.getStructNumBases(), Value.getStructNumFields() + 1);
  for (unsigned I = 0; I < Value.getStructNumBases(); ++I)
    Physical.getStructBase(I) = std::move(Value.getStructBase(I));
  for (unsigned I = 0; I < Value.getStructNumFields(); ++I)
    Physical.getStructField(I) = std::move(Value.getStructField(I));
  const unsigned Last = Value.getStructNumFields();
  Physical.getStructField(Last) = byteValues(Storage);
  if (Packed->Flexible)
    Physical.getStructField(Last).swap(Physical.getStructField(Last - 1));
  Value = std::move(Physical);
}

const Member *packedTarget(const Session &Unit, const APValue &Value) {
  if (Value.isLValue()) {
    const auto *Variable = dyn_cast_or_null<VarDecl>(Value.getLValueBase().dyn_cast<const ValueDecl *>());
    const Member *InTable =
        Variable ? Unit.MemberPointerTables.lookup(Variable->getCanonicalDecl()) : nullptr;
    return InTable ? InTable : packedOnPath(Unit, Value);
  }
  if (Value.isMemberPointer())
    return Unit.member(Value.getMemberPointerDecl());
  if (Value.isUnion() && Value.getUnionField())
    return packedTarget(Unit, Value.getUnionValue());
  const Member *Found = nullptr;
  const auto Search = [&](const APValue &Part) { Found = Found ? Found : packedTarget(Unit, Part); };
  if (Value.isArray()) {
    for (unsigned I = 0; I < Value.getArrayInitializedElts(); ++I)
      Search(Value.getArrayInitializedElt(I));
    if (Value.hasArrayFiller())
      Search(Value.getArrayFiller());
  } else if (Value.isStruct()) {
    for (unsigned I = 0; I < Value.getStructNumBases(); ++I)
      Search(Value.getStructBase(I));
    for (unsigned I = 0; I < Value.getStructNumFields(); ++I)
      Search(Value.getStructField(I));
  }
  return Found;
}

} // namespace tightpack
