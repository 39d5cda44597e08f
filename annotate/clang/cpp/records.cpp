#include "records.h"
#include "shape.h"

#include "clang/AST/RecordLayout.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/MD5.h"

namespace tightpack {

QualType byteArray(const ASTContext &Context, uint64_t Size) {
  return Context.getConstantArrayType(Context.UnsignedCharTy, llvm::APInt(64, Size), nullptr,
                                      ArraySizeModifier::Normal, 0);
}

FieldDecl *lastField(const RecordDecl &Decl) {
  FieldDecl *Last = nullptr;
  for (FieldDecl *Field : Decl.fields())
    Last = Field;
  return Last;
}

bool hasNoElements(const FieldDecl &Field) {
  const ConstantArrayType *Array = Field.getASTContext().getAsConstantArrayType(Field.getType());
  return Field.getType()->isIncompleteArrayType() || (Array && Array->isZeroSize());
}

namespace {

// Removes our annotations from a field, so that code generation does not pass them on.
SmallVector<const AnnotateAttr *> takeAnnotations(FieldDecl &Field) {
  SmallVector<const AnnotateAttr *> Ours;
  for (const auto *Annotation : Field.specific_attrs<AnnotateAttr>())
    if (Annotation->getAnnotation().starts_with(AnnotationPrefix))
      Ours.push_back(Annotation);
  if (Ours.empty())
    return Ours;
  llvm::erase_if(Field.getAttrs(), [&](const Attr *Any) { return llvm::is_contained(Ours, Any); });
  if (Field.getAttrs().empty())
    Field.dropAttrs();
  return Ours;
}

rust::Argument readArgument(const ASTContext &Context, const Expr &Value) {
  Expr::EvalResult Result;
  if (const auto *Word = dyn_cast<StringLiteral>(Value.IgnoreParenImpCasts()))
    return {rust::Constant::Word, {}, 0, rust::text(Word->getBytes())};
  if (Value.isValueDependent())
    return {};
  if (Value.EvaluateAsInt(Result, Context, Expr::SE_NoSideEffects, true))
    return {rust::Constant::Integer, rust::number(Result.Val.getInt()), 0, {}};
  llvm::APFloat Real(0.0);
  if (!Value.EvaluateAsFloat(Real, Context, Expr::SE_NoSideEffects, true))
    return {};
  bool IsInexact = false;
  Real.convert(llvm::APFloat::IEEEdouble(), llvm::RoundingMode::NearestTiesToEven, &IsInexact);
  return {rust::Constant::Real, {}, Real.convertToDouble(), {}};
}

// Adds a member to the builder, and returns the size of its elements, or nothing after an error.
std::optional<uint64_t> addMember(Session &Unit, rust::RecordBuilder *Builder, const FieldDecl &Field,
                                  ArrayRef<const AnnotateAttr *> Attributes) {
  std::deque<std::vector<rust::Argument>> Arguments;
  std::vector<rust::Annotation> Annotations;
  for (const AnnotateAttr *Attribute : Attributes) {
    auto &Values = Arguments.emplace_back();
    for (const Expr *Value : Attribute->args())
      Values.push_back(readArgument(Unit.context(), *Value));
    const StringRef Name = Attribute->getAnnotation().drop_front(AnnotationPrefix.size());
    Annotations.push_back({rust::text(Name), rust::list(Values)});
  }
  const Shape Row = shapeOf(Unit, Field);
  const rust::Field Described{rust::text(Field.getName()),
                              rust::list(Annotations),
                              Row.Hindrance,
                              Row.Element,
                              Row.Size,
                              Row.Count,
                              Row.Bits,
                              rust::list(Row.Enumerators)};
  size_t Blamed = 0;
  const StringRef Error = rust::string(tightpack_add_member(Builder, &Described, &Blamed));
  if (Error.empty())
    return Row.Size;
  Unit.error(Attributes[Blamed]->getLocation(), Error);
  return std::nullopt;
}

// The same in every file.
std::string nameOf(const ASTContext &Context, QualType Type) {
  return Type.getAsString(canonicalPolicy(Context));
}

Decl *declBefore(const FieldDecl &Field) {
  return *llvm::find_if(Field.getParent()->decls(),
                        [&](const Decl *Each) { return Each->getNextDeclInContext() == &Field; });
}

// Links the storage in by hand: `addDecl` would change the class's traits, such as its being an aggregate.
void enterPhysicalForm(const Record &Packed) {
  for (const Member &Each : Packed.Members)
    Each.Field->setType(Each.Slot);
  Decl *Previous = Packed.Flexible ? declBefore(*Packed.Flexible) : Packed.Decl->LastDecl;
  Packed.Storage->NextInContextAndBits.setPointer(Packed.Flexible);
  Previous->NextInContextAndBits.setPointer(Packed.Storage);
  if (!Packed.Flexible)
    Packed.Decl->LastDecl = Packed.Storage;
  renumberFields(*Packed.Storage);
}

void leavePhysicalForm(const Record &Packed) {
  for (const Member &Each : Packed.Members)
    Each.Field->setType(Each.Natural);
  Decl *Previous = declBefore(*Packed.Storage);
  Previous->NextInContextAndBits.setPointer(Packed.Flexible);
  if (Packed.Flexible)
    renumberFields(*Packed.Flexible);
  else
    Packed.Decl->LastDecl = Previous;
}

void forgetLayout(ASTContext &Context, const RecordDecl &Decl) {
  Context.ASTRecordLayouts.erase(&Decl);
  // Erasing may move the other entries.
  SmallVector<const Type *> Stale;
  for (const auto &Entry : Context.MemoizedTypeInfo)
    if (Entry.first->getBaseElementTypeUnsafe()->getAsRecordDecl() == &Decl)
      Stale.push_back(Entry.first);
  for (const Type *Each : Stale)
    Context.MemoizedTypeInfo.erase(Each);
}

ASTVector<uint64_t> &offsetsIn(const RecordDecl &Decl) {
  return const_cast<ASTRecordLayout &>(Decl.getASTContext().getASTRecordLayout(&Decl)).FieldOffsets;
}

uint64_t &offsetOf(const FieldDecl &Field) { return offsetsIn(*Field.getParent())[Field.getFieldIndex()]; }

const ASTRecordLayout &cachePhysicalLayout(ASTContext &Context, Record &Packed) {
  Context.ASTRecordLayouts.erase(Packed.Decl);
  enterPhysicalForm(Packed);
  Packed.StorageOffset = offsetOf(*Packed.Storage);
  leavePhysicalForm(Packed);
  // Clang knows a flexible array by its being the last in the layout, which it has to be in both forms.
  if (Packed.Flexible) {
    const uint64_t Offset = offsetsIn(*Packed.Decl).pop_back_val();
    offsetOf(*Packed.Flexible) = Offset;
  }
  for (Member &Each : Packed.Members) {
    // Slots share an address, but the evaluator has to tell members apart, as in `if (this != &other)`.
    const uint64_t Start = Packed.StorageOffset + (8 * tightpack_member_start(Packed.Layout, Each.Index));
    Each.SlotOffset = std::exchange(offsetOf(*Each.Field), Start);
  }
  return Context.getASTRecordLayout(Packed.Decl);
}

FieldDecl *holderOf(ASTContext &Context, const Member &Packed, bool IsAligned) {
  // The name enters the symbols of templates that take a packed struct as an argument, so all files must
  // agree on it. Debug information merges structs of one name, so it stands for all that the struct holds.
  const std::string Contents = nameOf(Context, Packed.Natural) + " " + Packed.Field->getName().str();
  RecordDecl *Holder = Context.buildImplicitRecord("__tightpack_" + llvm::utohexstr(llvm::MD5Hash(Contents)));
  Holder->startDefinition();
  auto *Field = FieldDecl::Create(Context, Holder, {}, {}, Packed.Field->getIdentifier(), Packed.Natural,
                                  nullptr, nullptr, Packed.Field->isMutable(), ICIS_NoInit);
  Field->setAccess(AS_public);
  if (!IsAligned)
    Field->addAttr(PackedAttr::CreateImplicit(Context));
  Holder->addDecl(Field);
  Holder->completeDefinition();
  // Otherwise debug information for C++ only declares the struct, and debuggers do not find the declared
  // type.
  Holder->setCompleteDefinitionRequired();
  return Field;
}

void makeStandIn(ASTContext &Context, Member &Packed, bool IsAtomic) {
  Packed.StandIn = holderOf(Context, Packed, false);
  Packed.Slot = Context.getConstantArrayType(declaredType(Packed.StandIn->getParent()), llvm::APInt(64, 0),
                                             nullptr, ArraySizeModifier::Normal, 0);
  // Clang warns of an atomic operation on an object that it takes for misaligned.
  if (IsAtomic)
    Packed.StandIn = holderOf(Context, Packed, true);
}

FieldDecl *makeStorage(ASTContext &Context, const Record &Packed) {
  // Members with a single value need no bits, but a struct of no size would break every array of it.
  const bool HasOtherFields = fieldCount(*Packed.Decl) > Packed.Members.size() + (Packed.Flexible ? 1 : 0);
  const QualType Type =
      byteArray(Context, std::max<uint64_t>(tightpack_storage_size(Packed.Layout), !HasOtherFields));
  const SourceLocation Where = Packed.Decl->getLocation();
  auto *Storage =
      FieldDecl::Create(Context, Packed.Decl, Where, Where, &Context.Idents.get("__tightpack"), Type,
                        Context.getTrivialTypeSourceInfo(Type), nullptr, false, ICIS_NoInit);
  Storage->setAccess(Packed.Members.back().Field->getAccess());
  if (const uint64_t Alignment = tightpack_storage_alignment(Packed.Layout); Alignment > 1)
    Storage->addAttr(AlignedAttr::CreateImplicit(
        Context, true, IntegerLiteral::Create(Context, llvm::APInt(32, Alignment), Context.IntTy, Where)));
  return Storage;
}

// A 1 that comes from a macro or a template is a number of dimensions.
bool isWrittenWithOneElement(const FieldDecl &Field) {
  const auto Array = Field.getTypeSourceInfo() ? Field.getTypeSourceInfo()->getTypeLoc().getAs<ArrayTypeLoc>()
                                               : ArrayTypeLoc();
  const auto *Length = Array ? dyn_cast_or_null<IntegerLiteral>(
                                   Array.getSizeExpr() ? Array.getSizeExpr()->IgnoreImplicit() : nullptr)
                             : nullptr;
  return Length && Length->getValue() == 1 && Length->getLocation().isFileID();
}

// Whether it is a struct or a union that ends in a flexible array. Only `[]` counts in one that is not
// packed.
bool endsInFlexibleArray(const Session &Unit, QualType Type) {
  const RecordDecl *Decl = Type->getAsRecordDecl();
  if (!Decl)
    return false;
  if (const Record *Packed = Unit.record(Decl))
    return Packed->Flexible != nullptr;
  const FieldDecl *Last = lastField(*Decl);
  return llvm::any_of(Decl->fields(), [&](const FieldDecl *Field) {
    return (Field == Last || Decl->isUnion()) &&
           (Field->getType()->isIncompleteArrayType() || endsInFlexibleArray(Unit, Field->getType()));
  });
}

// Code from before C99 gives a flexible array 0 or 1 elements.
FieldDecl *flexibleMember(const Session &Unit, const Record &Packed) {
  FieldDecl *Last = lastField(*Packed.Decl);
  const bool IsFlexible =
      hasNoElements(*Last) || isWrittenWithOneElement(*Last) || endsInFlexibleArray(Unit, Last->getType());
  return IsFlexible && Last != Packed.Members.back().Field ? Last : nullptr;
}

// A packed member that provides the room for the flexible array of the member in front of it.
const Member *memberUnderFlexibleArray(const Record &Packed) {
  const auto Fields = llvm::to_vector(Packed.Decl->fields());
  for (const Member &Each : Packed.Members)
    if (const unsigned Index = Each.Field->getFieldIndex(); Index > 0)
      if (const RecordDecl *Before = Fields[Index - 1]->getType()->getAsRecordDecl();
          Before && Before->hasFlexibleArrayMember())
        return &Each;
  return nullptr;
}

// A member that is initialised after a packed one, and whose padding holds storage. Clang may zero all of it.
const FieldDecl *fieldOverStorage(const Record &Packed) {
  const ASTContext &Context = Packed.Decl->getASTContext();
  for (const FieldDecl *Field : Packed.Decl->fields())
    if (Field->isPotentiallyOverlapping() && Field != Packed.Flexible && !Field->isZeroSize(Context) &&
        Field->getFieldIndex() > Packed.Members.front().Field->getFieldIndex() &&
        llvm::none_of(Packed.Members, [&](const Member &Each) { return Each.Field == Field; }) &&
        offsetOf(*Field) + Context.getTypeSize(Field->getType()) > Packed.StorageOffset)
      return Field;
  return nullptr;
}

// Why the record cannot be packed, whatever its members are.
StringRef obstacleInRecord(const Session &Unit, const Record &Packed) {
  const RecordDecl &Decl = *Packed.Decl;
  const LangOptions &Language = Unit.context().getLangOpts();
  if (Language.CompilingPCH || Language.isCompilingModule() || Decl.isInNamedModule() ||
      Decl.isFromGlobalModule())
    return "a precompiled header or a module cannot hold a packed struct; include its header in the usual "
           "way";
  if (Language.EnableNewConstInterp)
    return "packing needs the usual constant evaluator; remove -fexperimental-new-constant-interpreter";
  return "";
}

} // namespace

std::string nameOf(const RecordDecl &Decl) {
  // C has no scopes, and C and C++ must agree on the name of a struct that they share.
  if (!Decl.getASTContext().getLangOpts().CPlusPlus && Decl.getIdentifier())
    return Decl.getName().str();
  return withKind(nameOf(Decl.getASTContext(), declaredType(&Decl)), Decl);
}

void packRecord(Session &Unit, RecordDecl &Decl) {
  if (Decl.isDependentType() || Decl.isInvalidDecl())
    return;
  SmallVector<std::pair<FieldDecl *, SmallVector<const AnnotateAttr *>>> Annotated;
  for (FieldDecl *Field : Decl.fields())
    if (Field->hasAttrs())
      if (auto Attributes = takeAnnotations(*Field); !Attributes.empty())
        Annotated.emplace_back(Field, std::move(Attributes));
  const auto IsInvalid = [](const FieldDecl *Field) { return Field->isInvalidDecl(); };
  if (Annotated.empty() || llvm::any_of(Decl.fields(), IsInvalid))
    return;
  Record Packed;
  Packed.Decl = &Decl;
  Packed.Name = nameOf(Decl);
  if (!Unit.Flags.Enabled)
    return Unit.add(std::move(Packed));

  rust::RecordBuilder *Builder = rust::tightpack_begin_record();
  for (const auto &[Field, Attributes] : Annotated)
    if (const auto Size = addMember(Unit, Builder, *Field, Attributes))
      Packed.Members.push_back({nullptr, Field, Field->getType(), unsigned(Packed.Members.size()), *Size});
  const StringRef Error =
      rust::string(tightpack_finish_record(Builder, rust::text(Packed.Name), &Packed.Layout));
  if (Packed.Members.size() != Annotated.size())
    return;
  if (!Error.empty())
    return Unit.error(Decl.getLocation(), Error);
  if (const StringRef Obstacle = obstacleInRecord(Unit, Packed); !Obstacle.empty())
    return Unit.error(Decl.getLocation(), "cannot pack '" + Packed.Name + "': " + Obstacle);
  if (const Member *Under = memberUnderFlexibleArray(Packed))
    return Unit.error(Under->Field->getLocation(),
                      "cannot pack member '" + Under->Field->getName() +
                          "': the flexible array in front of it lies over it; remove the attribute");

  ASTContext &Context = Unit.context();
  Packed.Flexible = flexibleMember(Unit, Packed);
  for (Member &Each : Packed.Members)
    makeStandIn(Context, Each, tightpack_member_is_atomic(Packed.Layout, Each.Index));
  Packed.Storage = makeStorage(Context, Packed);
  if (uint64_t(cachePhysicalLayout(Context, Packed).getAlignment().getQuantity()) <
      tightpack_storage_alignment(Packed.Layout))
    return Unit.error(Decl.getLocation(),
                      "cannot pack '" + Packed.Name +
                          "': its atomic members need aligned words; remove '#pragma pack'");
  if (const FieldDecl *Field = fieldOverStorage(Packed))
    return Unit.error(Field->getLocation(),
                      "the packed members of '" + Packed.Name + "' would lie in the padding of '" +
                          Field->getName() + "'; declare it in front of them, or remove 'no_unique_address'");
  Unit.add(std::move(Packed));
}

void applyTrailingAttributes(Session &Unit, const RecordDecl &Decl) {
  Record *Packed = Unit.record(&Decl);
  if (!Packed || !Decl.hasAttrs())
    return;
  ASTContext &Context = Unit.context();
  const ASTRecordLayout &Old = Context.getASTRecordLayout(&Decl),
                        &New = cachePhysicalLayout(Context, *Packed);
  if (Old.getSize() == New.getSize() && Old.getAlignment() == New.getAlignment())
    return;
  // The bodies of member functions were parsed in between.
  const auto *Class = dyn_cast<CXXRecordDecl>(&Decl);
  const auto HasBody = [](const CXXMethodDecl *Method) { return !Method->isImplicit() && Method->hasBody(); };
  const auto IsOfRecord = [&](auto &Entry) { return Entry.first->getAsRecordDecl() == &Decl; };
  if (Class && llvm::any_of(Class->methods(), HasBody) && llvm::any_of(Context.MemoizedTypeInfo, IsOfRecord))
    Unit.error(Decl.getBraceRange().getEnd(),
               "the attribute behind packed struct '" + Packed->Name +
                   "' changes a size that was already used; put it in front of the name");
  forgetLayout(Context, Decl);
  cachePhysicalLayout(Context, *Packed);
}

void makePhysical(Session &Unit) {
  for (const Record &Packed : Unit.Records) {
    if (!Packed.Layout)
      continue;
    if (Packed.Flexible)
      offsetsIn(*Packed.Decl)
          .push_back(std::exchange(offsetOf(*Packed.Flexible), Packed.StorageOffset), Unit.context());
    enterPhysicalForm(Packed);
    for (const Member &Each : Packed.Members)
      offsetOf(*Each.Field) = Each.SlotOffset;
    // The pass refuses any access that still goes through a slot.
    for (const Member &Each : Packed.Members)
      Each.Field->addAttr(AnnotateAttr::CreateImplicit(Unit.context(), "tightpack.unrewritten", nullptr, 0,
                                                       Each.Field->getLocation()));
  }
}

} // namespace tightpack
