// Has the parser skip a body that `map_mpi_datatype` replaces. It is written for other compilers, and may
// name what only they see.

#include "mpi_parts.h"

#include "clang/Lex/Preprocessor.h"

namespace tightpack::mpi {
namespace {

// Looks ahead from the first token of a body to its last, which may close a `catch`.
void noteNamesInBody(Preprocessor &Macros) {
  unsigned Depth = parserOf(Macros).Tok.is(tok::l_brace) ? 1 : 0;
  for (unsigned I = 0;; ++I) {
    const Token Next = Macros.LookAhead(I);
    if (Next.is(tok::identifier))
      Seen.SkippedNames.insert(Next.getIdentifierInfo());
    Depth += Next.is(tok::l_brace) ? 1 : 0;
    if (Next.is(tok::eof) ||
        (Next.is(tok::r_brace) && --Depth == 0 && Macros.LookAhead(I + 1).isNot(tok::kw_catch)))
      return;
  }
}

} // namespace

Parser &parserOf(Preprocessor &Macros) { return *static_cast<Parser *>(Macros.getCodeCompletionHandler()); }

void askAboutBodies(Preprocessor &Macros) { parserOf(Macros).SkipFunctionBodies = true; }

bool skipsBody(Session &Unit, const Decl &Defined) {
  const FunctionDecl *Function = Defined.getAsFunction();
  if (!Function || viewAttributes(*Function).empty())
    return false;
  noteNamesInBody(Unit.Compiler.getPreprocessor());
  return true;
}

void excuseSkippedNames(Sema &S) {
  const auto IsNamed = [](const NamedDecl *Each) {
    return Seen.SkippedNames.contains(Each->getIdentifier());
  };
  if (Seen.SkippedNames.empty())
    return;
  for (const DeclaratorDecl *Unused :
       llvm::make_range(S.UnusedFileScopedDecls.begin(nullptr, true), S.UnusedFileScopedDecls.end()))
    if (IsNamed(Unused))
      for (Decl *Each : Unused->redecls())
        Each->addAttr(UnusedAttr::CreateImplicit(S.Context, {}, UnusedAttr::CXX11_maybe_unused));
  S.UnusedPrivateFields.remove_if(IsNamed);
  Seen.SkippedNames.clear();
}

} // namespace tightpack::mpi
