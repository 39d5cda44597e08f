// Lists the numbers in a record by name. The names follow from the types alone, so that a file written with
// some annotations can be read with others.

#include "column_parts.h"
#include "parts.h"

#include <numeric>

namespace tightpack::columns {

void Spot::enter(const Session &Unit, FieldDecl &Field) {
  if (const Member *Found = Unit.member(&Field))
    Packed = Found;
  else if (Field.isBitField())
    BitField = &Field;
  else
    innermost().Offset += Unit.context().getFieldOffset(&Field) / 8;
}

namespace {

struct Lister {
  Session &Unit;
  ASTContext &Context;
  std::vector<Numbers> All;

  uint64_t size(QualType Type) const { return Context.getTypeSizeInChars(Type).getQuantity(); }
  MutableArrayRef<Numbers> since(size_t First) { return MutableArrayRef<Numbers>(All).drop_front(First); }

  void refuse(Numbers At, const Twine &Why) {
    At.Refusal = Why.str();
    All.push_back(std::move(At));
  }

  void addRow(Numbers At, QualType Element, uint64_t Count) {
    if (Count == 0)
      return;
    At.Shape.push_back(Count);
    At.Where.innermost().Repeats.push_back({Count, size(Element)});
    add(std::move(At), Element);
  }

  void add(Numbers At, QualType Type) {
    if (const StringRef Why = whyNoValue(Type); !Why.empty())
      return refuse(At, Why);
    if (const auto [Element, Count] = rowOf(Context, Type); !Element.isNull())
      return addRow(At, Element, Count);
    if (const auto *Atomic = Type->getAs<AtomicType>())
      return add(At, Atomic->getValueType());
    if (const auto *Complex = asStandard(Type, "complex"))
      return addRow(At, Complex->getTemplateArgs()[0].getAsType(), 2);
    if (const auto *Set = asStandard(Type, "bitset"))
      At.Bits = Set->getTemplateArgs()[0].getAsIntegral().getZExtValue();
    if (const RecordDecl *Decl = Type->getAsRecordDecl())
      return addClass(At, Type, *Decl->getDefinition());
    At.Type = Type.getCanonicalType().getUnqualifiedType();
    At.Where.Size = size(Type);
    if (Type->isRealFloatingType() && At.Where.Size > 8 && At.Type != Context.LongDoubleTy)
      return refuse(At, "is a '" + At.Type.getAsString() + "', for which HDF5 has no type");
    All.push_back(std::move(At));
  }

  void addClass(const Numbers &At, QualType Type, const RecordDecl &Decl) {
    const size_t First = All.size();
    addMembers(At, Decl, false);
    const auto IsRefused = [](const Numbers &Each) { return !Each.Refusal.empty() || Each.Union; };
    // The user knows nothing of the members inside a `std::vector`.
    if (Decl.isInStdNamespace() && !At.Union && llvm::any_of(since(First), IsRefused)) {
      All.resize(First);
      return refuse(At, "is a '" + Type.getAsString(Context.getPrintingPolicy()) + "'");
    }
    // A template around one array is a small vector, and stands for that array.
    if (isa<ClassTemplateSpecializationDecl>(Decl) && All.size() == First + 1 &&
        (All.back().Shape.size() > At.Shape.size() || Decl.isInStdNamespace()))
      std::tie(All.back().Name, All.back().FullName) = std::tie(At.Name, At.FullName);
  }

  static std::string inside(StringRef Outer, StringRef Name) {
    const bool NeedsDot = !Outer.empty() && !Name.empty() && !Outer.ends_with("::");
    return (Outer + (NeedsDot ? "." : "") + Name).str();
  }

  void addMembers(const Numbers &At, const RecordDecl &Decl, bool IsBase) {
    for (const auto [Base, Offset] : basesOf(Decl, IsBase)) {
      Numbers Part = At;
      Part.FullName = inside(At.FullName, Base->getName()) + "::";
      Part.Where.innermost().Offset += Offset;
      addMembers(Part, *Base, true);
    }
    // Where the numbers of each field start.
    SmallVector<size_t> Starts{All.size()};
    for (FieldDecl *Field : Decl.fields()) {
      if (Field->isUnnamedBitField())
        continue;
      Numbers Part = At;
      Part.Name = inside(At.Name, Field->getName());
      Part.FullName = inside(At.FullName, Field->getName());
      Part.Where.enter(Unit, *Field);
      if (Field->isBitField())
        Part.Bits = bitWidthOf(*Field);
      add(Part, Field->getType());
      Starts.push_back(All.size());
    }
    if (Decl.isUnion())
      markUnion(At, Starts);
  }

  // Which member of a union is in use does not matter if all are numbers of one type: the largest has them
  // all.
  void markUnion(const Numbers &At, ArrayRef<size_t> Starts) {
    const MutableArrayRef<Numbers> Parts = since(Starts.front());
    const bool IsUniform = llvm::all_of(Parts, [&](const Numbers &Each) {
      return Each.Refusal.empty() && Each.Type == Parts.front().Type && Each.Bits == 0 &&
             Each.Where.Packed == At.Where.Packed;
    });
    const auto Bytes = [&](size_t Field) {
      uint64_t Total = 0;
      for (size_t I = Starts[Field]; I < Starts[Field + 1]; ++I)
        if (All[I].Overlap == rust::Overlap::None)
          Total += std::accumulate(All[I].Shape.begin(), All[I].Shape.end(), All[I].Where.Size,
                                   std::multiplies<>());
      return Total;
    };
    size_t Largest = 0;
    for (size_t Field = 1; Field + 1 < Starts.size(); ++Field)
      Largest = Bytes(Field) > Bytes(Largest) ? Field : Largest;
    for (size_t I = Starts.front(); I < All.size(); ++I) {
      if (All[I].Union || (IsUniform && I >= Starts[Largest] && I < Starts[Largest + 1]))
        continue;
      All[I].Union = At.Name.size();
      All[I].Overlap = IsUniform ? rust::Overlap::Alias : rust::Overlap::Alternative;
    }
  }
};

} // namespace

std::vector<Numbers> numbersIn(Session &Unit, const RecordDecl &Decl) {
  Lister Found{Unit, Unit.context(), {}};
  Found.addMembers({}, Decl, false);
  return std::move(Found.All);
}

} // namespace tightpack::columns
