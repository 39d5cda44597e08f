#include "session.h"

namespace tightpack {

namespace {
thread_local Session *CurrentSession = nullptr;
} // namespace

Session::Session(CompilerInstance &Compiler, Options Flags) : Compiler(Compiler), Flags(std::move(Flags)) {
  CurrentSession = this;
}

Session::~Session() {
  if (CurrentSession == this)
    CurrentSession = nullptr;
}

Session *Session::current() { return CurrentSession; }

void Session::add(Record New) {
  HoldsCodeGeneration = true;
  Record &Added = Records.emplace_back(std::move(New));
  if (Added.Layout)
    ByDecl[Added.Decl] = &Added;
  for (Member &Packed : Added.Members) {
    Packed.Owner = &Added;
    ByField[Packed.Field] = &Packed;
  }
}

Record *Session::record(const RecordDecl *Decl) const {
  return Decl ? ByDecl.lookup(Decl->getDefinition()) : nullptr;
}

const Member *Session::member(const Decl *Field) const {
  if (const auto *Indirect = dyn_cast_or_null<IndirectFieldDecl>(Field))
    Field = Indirect->getAnonField();
  return Field && isa<FieldDecl>(Field) ? ByField.lookup(Field) : nullptr;
}

const Member *Session::packedInside(QualType Type) {
  if (Type.isNull())
    return nullptr;
  const clang::Type *Element = Type->getBaseElementTypeUnsafe();
  if (const auto *Atomic = Element->getAs<AtomicType>())
    return packedInside(Atomic->getValueType());
  const RecordDecl *Decl = Element->getAsRecordDecl();
  Decl = Decl ? Decl->getDefinition() : nullptr;
  if (!Decl || !Decl->isCompleteDefinition() || Decl->isInvalidDecl())
    return nullptr;
  if (const Record *Packed = ByDecl.lookup(Decl))
    return &Packed->Members.front();
  if (const auto Known = Inside.find(Decl); Known != Inside.end())
    return Known->second;
  const Member *Found = nullptr;
  if (const auto *Class = dyn_cast<CXXRecordDecl>(Decl))
    for (const CXXBaseSpecifier &Base : Class->bases())
      Found = Found ? Found : packedInside(Base.getType());
  for (const FieldDecl *Field : Decl->fields())
    Found = Found ? Found : packedInside(Field->getType());
  return Inside[Decl] = Found;
}

void Session::error(SourceLocation Where, const Twine &Message) const {
  DiagnosticsEngine &Engine = Compiler.getDiagnostics();
  Engine.Report(Where, Engine.getCustomDiagID(DiagnosticsEngine::Error, "%0")) << Message.str();
}

void Session::note(SourceLocation Where, const Twine &Message) const {
  DiagnosticsEngine &Engine = Compiler.getDiagnostics();
  Engine.Report(Where, Engine.getCustomDiagID(DiagnosticsEngine::Note, "%0")) << Message.str();
}

void Session::refuse(SourceLocation Where, rust::Misuse Kind, const Member &Packed) {
  // Templates repeat their lines.
  if (Where.isValid() && !Refused.insert(Where).second)
    return;
  const std::string Type = Packed.Natural.getUnqualifiedType().getAsString(context().getPrintingPolicy());
  const auto [Error, Remedy] = tightpack_refusal(Kind, rust::text(Packed.Field->getName()), rust::text(Type));
  const uint64_t Bits = tightpack_member_bits(Packed.Owner->Layout, Packed.Index);
  error(Where, rust::string(Error));
  note(Packed.Field->getLocation(), "packed into " + Twine(Bits) + (Bits == 1 ? " bit here" : " bits here"));
  note(Where, rust::string(Remedy));
}

} // namespace tightpack
