// All that differs between the releases of Clang. No other file of the front end asks for the version.

#pragma once

#include "clang/AST/ASTContext.h"
#include "clang/AST/DeclTemplate.h"
#include "clang/AST/ExprCXX.h"
#include "clang/AST/StmtCXX.h"
#include "clang/Basic/DiagnosticCategories.h"
#include "clang/Basic/Version.h"
#include "clang/Frontend/CompilerInstance.h"
#include "clang/Sema/ParsedAttr.h"

#if CLANG_VERSION_MAJOR >= 22
#include "llvm/Plugins/PassPlugin.h"
#else
#include "llvm/Passes/PassPlugin.h"
#endif

namespace tightpack {
using namespace clang;

inline QualType declaredType(const TypeDecl *Decl) {
  return Decl->getASTContext().getTypeDeclType(Decl).getCanonicalType();
}

inline EnumDecl *enumOf(QualType Type) { return dyn_cast_or_null<EnumDecl>(Type->getAsTagDecl()); }

inline unsigned fieldCount(const RecordDecl &Decl) {
  return std::distance(Decl.field_begin(), Decl.field_end());
}

// Numbers all the fields of this one's record again.
inline void renumberFields(const FieldDecl &Field) {
  Field.getCanonicalDecl()->CachedFieldIndex = 0;
  Field.getFieldIndex();
}

inline unsigned bitWidthOf(const FieldDecl &Field) {
#if CLANG_VERSION_MAJOR >= 20
  return Field.getBitWidthValue();
#else
  return Field.getBitWidthValue(Field.getASTContext());
#endif
}

// The field that `counted_by` names, if this one has that attribute.
inline const FieldDecl *counterOf(const FieldDecl &Field) {
  const auto *Counted = Field.getType()->getAs<CountAttributedType>();
  const auto *Name = Counted ? dyn_cast<DeclRefExpr>(Counted->getCountExpr()) : nullptr;
  if (const auto *Indirect = Name ? dyn_cast<IndirectFieldDecl>(Name->getDecl()) : nullptr)
    return Indirect->getAnonField();
  return Name ? dyn_cast<FieldDecl>(Name->getDecl()) : nullptr;
}

inline std::pair<IdentifierInfo *, SourceLocation> partsOf(const IdentifierLoc &Name) {
#if CLANG_VERSION_MAJOR >= 21
  return {Name.getIdentifierInfo(), Name.getLoc()};
#else
  return {Name.Ident, Name.Loc};
#endif
}

// The names of a structured binding, with those in a pack.
inline auto bindingsOf(const DecompositionDecl &Whole) {
#if CLANG_VERSION_MAJOR >= 21
  return Whole.flat_bindings();
#else
  return Whole.bindings();
#endif
}

// The statements that a `template for` stands for, if this declares one.
inline Stmt *expansionOf([[maybe_unused]] Decl &D) {
#if CLANG_VERSION_MAJOR >= 23
  if (auto *Loop = dyn_cast<CXXExpansionStmtDecl>(&D))
    return Loop->getInstantiations();
#endif
  return nullptr;
}

// Where a default argument or a default initialiser keeps its own copy of the expression.
template <class Default> Stmt *&rewrittenSlot(Default &Node) {
#if CLANG_VERSION_MAJOR >= 21
  return reinterpret_cast<Stmt *&>(*Node.getTrailingObjects());
#else
  return reinterpret_cast<Stmt *&>(*Node.template getTrailingObjects<Expr *>());
#endif
}

inline InitListExpr *bracedList(ASTContext &Context, SourceRange Braces, ArrayRef<Expr *> Items) {
#if CLANG_VERSION_MAJOR >= 23
  return new (Context) InitListExpr(Context, Braces.getBegin(), Items, Braces.getEnd(), /*isExplicit=*/true);
#else
  return new (Context) InitListExpr(Context, Braces.getBegin(), Items, Braces.getEnd());
#endif
}

// The value that the evaluator has kept for a literal, if any.
inline APValue *cachedValue([[maybe_unused]] const CompoundLiteralExpr &Literal) {
#if CLANG_VERSION_MAJOR >= 22
  return Literal.StaticValue;
#else
  return nullptr;
#endif
}

inline bool hasTypeSanitizer([[maybe_unused]] const LangOptions &Language) {
#if CLANG_VERSION_MAJOR >= 20
  return Language.Sanitize.has(SanitizerKind::Type);
#else
  return false;
#endif
}

// Prints types without the place where an unnamed one is declared.
inline PrintingPolicy placelessPolicy(const ASTContext &Context) {
  PrintingPolicy Policy = Context.getPrintingPolicy();
#if CLANG_VERSION_MAJOR >= 23
  Policy.AnonymousTagNameStyle = llvm::to_underlying(PrintingPolicy::AnonymousTagMode::Plain);
#else
  Policy.AnonymousTagLocations = false;
#endif
  return Policy;
}

// Prints a type alike in every file, however it is written there.
inline PrintingPolicy canonicalPolicy(const ASTContext &Context) {
  PrintingPolicy Policy = placelessPolicy(Context);
  Policy.SuppressTagKeyword = true;
  Policy.UsePreferredNames = false;
#if CLANG_VERSION_MAJOR >= 21
  Policy.PrintAsCanonical = true;
#else
  Policy.PrintCanonicalTypes = true;
#endif
  return Policy;
}

// Before Clang 22, `(unnamed struct)` prints as `(unnamed)`. The name is part of a descriptor, which must not
// differ.
inline std::string withKind(std::string Name, const RecordDecl &Decl) {
  if (StringRef(Name).ends_with("(unnamed)") || StringRef(Name).ends_with("(anonymous)"))
    Name.insert(Name.size() - 1, " " + Decl.getKindName().str());
  return Name;
}

// A warning with one argument, shown under the flag for plugins. `-Werror` leaves it a warning.
inline unsigned mildWarning(DiagnosticsEngine &Engine, [[maybe_unused]] SourceLocation Where) {
#if CLANG_VERSION_MAJOR >= 20
  const unsigned Id = Engine.getDiagnosticIDs()->getCustomDiagID(
      {diag::Severity::Warning, "%0", DiagnosticIDs::CLASS_WARNING, true, true, diag::Group::BackendPlugin});
  DiagnosticMapping &Mapping = Engine.GetDiagStateForLoc(Where)->getOrAddMapping(Id);
  Mapping.setSeverity(diag::Severity::Warning);
  Mapping.setNoWarningAsError(true);
  return Id;
#else
  return Engine.getCustomDiagID(DiagnosticsEngine::Warning, "%0 [-Wbackend-plugin]");
#endif
}

// The plugins that will add passes. Before Clang 22 they are only paths until code is generated.
inline std::vector<llvm::PassPlugin> passPlugins(const CompilerInstance &Compiler) {
  std::vector<llvm::PassPlugin> All;
#if CLANG_VERSION_MAJOR >= 22
  for (const auto &Each : Compiler.getPassPlugins())
    All.push_back(*Each);
#else
  for (const std::string &Path : Compiler.getCodeGenOpts().PassPlugins)
    if (const auto Pass = llvm::expectedToOptional(llvm::PassPlugin::Load(Path)))
      All.push_back(*Pass);
#endif
  return All;
}

inline void addPassPlugin(CompilerInstance &Compiler, const llvm::PassPlugin &Pass) {
#if CLANG_VERSION_MAJOR >= 22
  Compiler.PassPlugins.push_back(std::make_unique<llvm::PassPlugin>(Pass));
#else
  Compiler.getCodeGenOpts().PassPlugins.push_back(Pass.getFilename().str());
#endif
}

} // namespace tightpack
