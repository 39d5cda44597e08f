#include "outline.h"
#include "parts.h"
#include "records.h"
#include "shape.h"
#include "unpacked.h"
#include "walk.h"

#include "clang/AST/RecordLayout.h"
#include "llvm/Support/StringSaver.h"

namespace tightpack {
namespace {

std::string fullNameOf(const RecordDecl &Decl);

// Owns what a `rust::Outline` borrows.
struct OutlineBuilder {
  Session &Unit;
  llvm::BumpPtrAllocator Memory;
  llvm::StringSaver Strings{Memory};
  std::vector<rust::Plain> PlainMembers;
  std::vector<rust::Packed> PackedMembers;

  explicit OutlineBuilder(Session &Unit) : Unit(Unit) {}

  rust::Text typeName(QualType Type) {
    return rust::text(Strings.save(Type.getAsString(Unit.context().getPrintingPolicy())));
  }

  PresumedLoc position(const Decl &D) const {
    return Unit.Compiler.getSourceManager().getPresumedLoc(D.getLocation());
  }

  // Says what the member's innermost elements are, unless `Type` is null.
  void addPlain(rust::Text Name, uint64_t Offset, uint64_t Size, QualType Type = {}, bool IsBase = false) {
    rust::Plain &Added = PlainMembers.emplace_back();
    Added.Name = Name, Added.Offset = Offset, Added.Size = Size, Added.IsBase = IsBase;
    if (Type.isNull() || Size == 0 || Unit.Flags.ReportPath.empty())
      return;
    while (!rowOf(Unit.context(), Type).first.isNull())
      Type = rowOf(Unit.context(), Type).first;
    if (const RecordDecl *Decl = Type->getAsRecordDecl())
      Added.RecordName = rust::text(Strings.save(fullNameOf(*Decl)));
    else if (!Type->isFloat128Type())
      Added.Number = leafOf(Unit, Type);
    Added.ElementSize = Unit.context().getTypeSize(Type) / 8;
  }

  void addBases(const CXXRecordDecl &Class, const ASTRecordLayout &Layout) {
    if (Layout.hasOwnVFPtr())
      addPlain(rust::text("<vtable pointer>"), 0, Unit.context().getTypeSize(Unit.context().VoidPtrTy) / 8);
    for (const CXXBaseSpecifier &Base : Class.bases()) {
      const CXXRecordDecl *Decl = Base.getType()->getAsCXXRecordDecl();
      const CharUnits Offset =
          Base.isVirtual() ? Layout.getVBaseClassOffset(Decl) : Layout.getBaseClassOffset(Decl);
      const CharUnits Size = Unit.context().getASTRecordLayout(Decl).getNonVirtualSize();
      if (!Decl->isEmpty())
        addPlain(typeName(Base.getType()), Offset.getQuantity(), Size.getQuantity(), Base.getType(), true);
    }
  }

  rust::Outline build(const Record &Packed, StringRef Name, uint64_t UnpackedSize) {
    const ASTContext &Context = Unit.context();
    const ASTRecordLayout &Layout = Context.getASTRecordLayout(Packed.Decl);
    if (const auto *Class = dyn_cast<CXXRecordDecl>(Packed.Decl))
      addBases(*Class, Layout);
    for (const FieldDecl *Field : Packed.Decl->fields()) {
      const uint64_t Start = Layout.getFieldOffset(Field->getFieldIndex());
      const uint64_t Bits = Field->isBitField() ? bitWidthOf(*Field) : Context.getTypeSize(Field->getType());
      if (Unit.member(Field))
        PackedMembers.push_back({rust::text(Field->getName()), typeName(Field->getType()),
                                 rust::text(position(*Field).getFilename()), position(*Field).getLine()});
      else
        addPlain(rust::text(Field->getName()), Start / 8, llvm::divideCeil((Start % 8) + Bits, 8),
                 Field->isBitField() ? QualType() : Field->getType());
    }
    return {Packed.Layout,
            rust::text(Strings.save(Name)),
            rust::text(position(*Packed.Decl).getFilename()),
            position(*Packed.Decl).getLine(),
            uint64_t(Layout.getSize().getQuantity()),
            UnpackedSize,
            uint64_t(Layout.getAlignment().getQuantity()),
            Packed.StorageOffset / 8,
            rust::list(PlainMembers),
            rust::list(PackedMembers)};
  }
};

// A struct without a tag has got its typedef by now, or the member that is declared with it.
std::string fullNameOf(const RecordDecl &Decl) {
  const auto *Outer = dyn_cast<RecordDecl>(Decl.getDeclContext());
  if (Outer && !Decl.hasNameForLinkage())
    for (const FieldDecl *Field : Outer->fields())
      if (Field->getIdentifier() && Field->getType()->getBaseElementTypeUnsafe()->getAsRecordDecl() == &Decl)
        return fullNameOf(*Outer) + "." + Field->getName().str();
  // Anonymous members would all have one name.
  unsigned Number = 0;
  if (Outer && Decl.isAnonymousStructOrUnion())
    for (const FieldDecl *Field : Outer->fields())
      if (Field->isAnonymousStructOrUnion() && ++Number > 1 && Field->getType()->getAsRecordDecl() == &Decl)
        return nameOf(Decl) + " " + std::to_string(Number);
  return nameOf(Decl);
}

// Whether another file can mean the same struct.
bool isShared(const RecordDecl &Decl) {
  const LangOptions &Language = Decl.getASTContext().getLangOpts();
  if (isForDevice(Decl.getASTContext()) || !Decl.hasNameForLinkage() || Decl.getParentFunctionOrMethod())
    return false;
  return !Language.CPlusPlus || Decl.isExternallyVisible();
}

// Finds the structs whose layout a file needs. C copies one without asking for its definition.
struct NeededLayouts : Walk {
  using Walk::Walk;
  llvm::DenseSet<const Decl *> OfExpressions;

  void visitDecl(Decl & /*D*/) override {}
  void visitStmt(Stmt *&Slot, Stmt * /*Parent*/) override {
    if (const auto *Value = dyn_cast<Expr>(Slot); Value && !Value->getType().isNull())
      if (const RecordDecl *Struct = Value->getType()->getBaseElementTypeUnsafe()->getAsRecordDecl())
        OfExpressions.insert(Struct->getCanonicalDecl());
  }

  bool has(const RecordDecl &Struct) const {
    return Struct.isCompleteDefinitionRequired() || OfExpressions.contains(Struct.getCanonicalDecl());
  }
};

} // namespace

void publishLayouts(Session &Unit, Nodes &Make) {
  ASTContext &Context = Unit.context();
  llvm::StringSet<> Noted;
  Unpacked Before(Context);
  NeededLayouts Needed(Unit);
  if (Unit.Flags.OnlyCompares)
    Needed.walkDecl(Context.getTranslationUnitDecl());
  for (const Record &Packed : Unit.Records) {
    OutlineBuilder Builder(Unit);
    const bool IsReported = Packed.Layout && !Unit.Flags.ReportPath.empty();
    const std::string Name = fullNameOf(*Packed.Decl);
    const rust::Outline Whole =
        Builder.build(Packed, Name, IsReported ? Before.size(declaredType(Packed.Decl)) : 0);
    // In C, a tag and a typedef of one name may be different structs.
    const std::string Key = Name == Packed.Name ? Name : Name + " (typedef)";
    // A file that nobody asked to pack may include a struct that it never looks into.
    const bool Matters = !Unit.Flags.OnlyCompares || Needed.has(*Packed.Decl);
    if (Unit.Flags.LayoutCheck && Matters && isShared(*Packed.Decl) && Noted.insert(Key).second) {
      Make.Position = Packed.Decl->getLocation();
      VarDecl *Note = Make.global(rust::string(tightpack_layout_note(&Whole, rust::text(Key))),
                                  Make.integer(0, Context.CharTy));
      Note->addAttr(UsedAttr::CreateImplicit(Context));
    }
    // A debugger needs the descriptor also of a record that has no marker.
    if (Packed.Layout && Unit.Compiler.getCodeGenOpts().hasReducedDebugInfo() && !isForDevice(Context)) {
      const std::string Symbol = "__tightpack_debug_descriptor." + std::to_string(Unit.Synthesized.size());
      Make.global(Symbol, Make.descriptorBytes(Packed))->addAttr(UsedAttr::CreateImplicit(Context));
    }
    if (IsReported)
      if (const StringRef Error = rust::string(tightpack_report(rust::text(Unit.Flags.ReportPath), &Whole));
          !Error.empty())
        Unit.error(Packed.Decl->getLocation(), Error);
  }
  // The pass then mends the descriptions of types, also in a file that has no marker.
  if (hasTypeSanitizer(Context.getLangOpts()) && Unit.Flags.Enabled && !Unit.Records.empty())
    Make.global("__tightpack_type_sanitizer", Make.integer(0, Context.CharTy))
        ->addAttr(UsedAttr::CreateImplicit(Context));
}

} // namespace tightpack
