// Turns `map_mpi_datatype` into an annotation. Members may be declared later, so they are looked up at the
// end.

#include "mpi_parts.h"

#include "clang/Sema/Lookup.h"
#include "clang/Sema/ParsedAttr.h"

namespace tightpack::mpi {

// Member paths do not parse as expressions, so a macro makes one string of them.
std::string predefines(const Session & /*Unit*/) {
  Seen = {};
  return "#define __tightpack_text(...) #__VA_ARGS__\n"
         "#define map_mpi_datatype(...) map_mpi_datatype(__tightpack_text(__VA_ARGS__))\n";
}

// Sema has just noted that the function lacks a body. It will get one.
void markedUsed(Session &Unit, const Decl *Used) {
  if (Seen.FirstView.isValid() && isa<FunctionDecl>(Used) && llvm::any_of(Used->attrs(), isView))
    Unit.Compiler.getSema().UndefinedButUsed.erase(
        cast<NamedDecl>(const_cast<Decl *>(Used)->getCanonicalDecl()));
}

namespace {

// The arguments without their quotes, of which each run of the preprocessor adds a layer.
std::optional<std::string> argumentText(const ParsedAttr &Parsed) {
  std::string Text;
  for (unsigned I = 0; I < Parsed.getNumArgs(); ++I) {
    const auto *Literal = Parsed.isArgExpr(I) ? dyn_cast<StringLiteral>(Parsed.getArgAsExpr(I)) : nullptr;
    if (!Literal)
      return std::nullopt;
    Text += (I == 0 ? "" : ",") + Literal->getBytes().str();
  }
  llvm::erase_if(Text, [](char Each) { return Each == '"' || Each == '\\'; });
  return Text;
}

// The type that `struct Tag`, `Alias` or `space::Class` names here, or null.
QualType namedType(Sema &S, StringRef Name, SourceLocation Where) {
  const bool IsTag =
      Name.consume_front("struct ") || Name.consume_front("class ") || Name.consume_front("union ");
  DeclContext *Inside = Name.consume_front("::") ? S.Context.getTranslationUnitDecl() : nullptr;
  const auto Find = [&](StringRef Word, Sema::LookupNameKind Kind) -> NamedDecl * {
    LookupResult Found(S, &S.Context.Idents.get(Word.trim()), Where, Kind);
    Found.suppressDiagnostics();
    if (Inside)
      S.LookupQualifiedName(Found, Inside);
    else
      S.LookupName(Found, S.getCurScope());
    return Found.getAsSingle<NamedDecl>();
  };
  for (; Name.contains("::"); Name = Name.split("::").second) {
    NamedDecl *Scope = Find(Name.split("::").first, Sema::LookupNestedNameSpecifierName);
    Inside = dyn_cast_or_null<DeclContext>(Scope);
    if (!Inside || Inside->isDependentContext())
      return {};
  }
  auto *Named = IsTag ? nullptr : dyn_cast_or_null<TypeDecl>(Find(Name, Sema::LookupOrdinaryName));
  Named = Named ? Named : dyn_cast_or_null<TypeDecl>(Find(Name, Sema::LookupTagName));
  return Named ? declaredType(Named) : QualType();
}

struct ViewAttribute : ParsedAttrInfo {
  ViewAttribute() {
    // The parser drops the arguments of a scoped attribute unless its bare name is known too.
    static constexpr Spelling All[] = {{ParsedAttr::AS_CXX11, "clang::map_mpi_datatype"},
                                       {ParsedAttr::AS_C23, "clang::map_mpi_datatype"},
                                       {ParsedAttr::AS_CXX11, "map_mpi_datatype"},
                                       {ParsedAttr::AS_C23, "map_mpi_datatype"},
                                       {ParsedAttr::AS_GNU, "map_mpi_datatype"}};
    Spellings = All;
    OptArgs = 15;
  }

  AttrHandling handleDeclAttribute(Sema &S, Decl *Target, const ParsedAttr &Parsed) const override {
    Session *Unit = Session::current();
    if (!Unit || !Unit->Flags.Enabled)
      return Unit ? AttributeApplied : AttributeNotApplied;
    const auto Refuse = [&](const Twine &Why) {
      Unit->error(Parsed.getLoc(), Why);
      return AttributeNotApplied;
    };
    auto *Function = dyn_cast<FunctionDecl>(Target);
    if (!Function)
      return Refuse("'map_mpi_datatype' applies only to a function; put it in front of one, as in "
                    "'static MPI_Datatype whole();'");
    if (S.getLangOpts().CompilingPCH || S.getLangOpts().isCompilingModule() || S.getCurrentModule())
      return Refuse("a precompiled header or a module cannot hold 'map_mpi_datatype'; include its header in "
                    "the usual way");
    const std::optional<std::string> Text = argumentText(Parsed);
    if (!Text)
      return Refuse("the macro 'map_mpi_datatype' was undefined, so the members must be strings");

    StringRef Members = *Text;
    SmallVector<Expr *, 1> Arguments;
    if (!isa<CXXMethodDecl>(Function)) {
      const StringRef Name = Members.split(',').first.trim();
      Members = Members.split(',').second;
      const QualType Type = namedType(S, Name, Parsed.getLoc());
      if (Type.isNull() || !(Type->isRecordType() || Type->isDependentType()))
        return Refuse((Name.empty() ? "" : "'" + Name.str() + "' is not a struct; ") +
                      "on a free function, 'map_mpi_datatype' names the struct first, as in "
                      "'map_mpi_datatype(struct particle, x, rho)'");
      // It may be a template that nothing else instantiates.
      S.isCompleteType(Parsed.getLoc(), Type);
      Arguments.push_back(new (S.Context) ImplicitValueInitExpr(S.Context.getPointerType(Type)));
    }
    Function->addAttr(AnnotateAttr::Create(S.Context, (ViewPrefix + Members.trim()).str(), Arguments.data(),
                                           Arguments.size(), Parsed.getRange()));
    askAboutBodies(S.getPreprocessor());
    // A view that this file does not need deserves no warning.
    Function->addAttr(UnusedAttr::CreateImplicit(S.Context, {}, UnusedAttr::CXX11_maybe_unused));
    Unit->HoldsCodeGeneration = true;
    if (Seen.FirstView.isInvalid())
      Seen.FirstView = Parsed.getLoc();
    return AttributeApplied;
  }
};

const ParsedAttrInfoRegistry::Add<ViewAttribute> ViewAttributes("tightpack-mpi", "maps a record to MPI");

} // namespace
} // namespace tightpack::mpi
