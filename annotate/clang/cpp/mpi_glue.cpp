// Has the parser read tightpack_mpi.h, after the first declaration that needs it. Only parsed source can use
// the macros of the user's mpi.h.

#include "mpi_parts.h"

#include "clang/Lex/Preprocessor.h"

namespace tightpack::mpi {
namespace {

// The glue's tokens, not yet expanded, and without its directives.
SmallVector<Token, 0> glueTokens(Preprocessor &Macros) {
  SourceManager &Sources = Macros.getSourceManager();
  const FileID File = Sources.createFileID(
      llvm::MemoryBuffer::getMemBufferCopy(rust::string(rust::tightpack_mpi_glue()), "tightpack_mpi.h"),
      SrcMgr::C_System, 0, 0, Sources.getExpansionLoc(Seen.FirstView));
  Lexer Raw(File, Sources.getBufferOrFake(File), Sources, Macros.getLangOpts());
  SmallVector<Token, 0> Tokens;
  bool InDirective = false;
  for (Token Next; Raw.LexFromRawLexer(Next), Next.isNot(tok::eof);) {
    InDirective = Next.isAtStartOfLine() ? Next.is(tok::hash) : InDirective;
    if (Next.is(tok::raw_identifier))
      Macros.LookUpIdentifierInfo(Next);
    if (!InDirective)
      Tokens.push_back(Next);
  }
  return Tokens;
}

void enterTokens(Preprocessor &Macros, ArrayRef<Token> Tokens, bool WereRead) {
  auto Copy = std::make_unique<Token[]>(Tokens.size());
  llvm::copy(Tokens, Copy.get());
  Macros.EnterTokenStream(std::move(Copy), Tokens.size(), WereRead, WereRead);
}

void insertGlue(Preprocessor &Macros) {
  // The parser is one token ahead, or more. Those go behind the glue.
  Token &Current = parserOf(Macros).Tok;
  SmallVector<Token> Ahead{Current};
  while (Macros.CachedLexPos < Macros.CachedTokens.size())
    Macros.Lex(Ahead.emplace_back());
  enterTokens(Macros, Ahead, true);
  enterTokens(Macros, glueTokens(Macros), false);
  Macros.Lex(Current);
}

} // namespace

void afterTopLevelDecl(Session &Unit, DeclGroupRef /*Group*/) {
  if (Seen.FirstView.isInvalid())
    return;
  // Instances of templates count as top-level too, in the middle of other declarations.
  Sema &S = Unit.Compiler.getSema();
  if (!S.CurContext->isTranslationUnit() || !S.CodeSynthesisContexts.empty())
    return;
  excuseSkippedNames(S);
  if (Seen.HasGlue)
    return;
  Preprocessor &Macros = Unit.Compiler.getPreprocessor();
  Seen.HasGlue = findGlobal<FunctionDecl>(Unit.context(), "__tightpack_mpi_get") != nullptr;
  // Without the macros, `finish` reports that the glue is missing.
  if (!Seen.HasGlue && Macros.isMacroDefined("MPI_COMM_SELF")) {
    Seen.HasGlue = true;
    insertGlue(Macros);
  }
}

} // namespace tightpack::mpi
