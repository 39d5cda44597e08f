#include "positions.h"
#include "session.h"

#include "clang/Basic/SourceManagerInternals.h"
#include "llvm/Support/DynamicLibrary.h"

namespace tightpack {
namespace {

// The lines of a file that have this number, or get it from a directive.
SmallVector<unsigned> linesNumbered(SourceManager &Sources, FileID File, unsigned Number) {
  SmallVector<unsigned> Lines{Number};
  const auto &Directives = Sources.getLineTable().LineEntries;
  if (const auto Found = Directives.find(File); Found != Directives.end())
    for (const LineEntry &Directive : Found->second)
      if (Directive.LineNo <= Number)
        Lines.push_back(Sources.getLineNumber(File, Directive.FileOffset) + 1 + Number - Directive.LineNo);
  return Lines;
}

// The locations that Clang would print as this position.
SmallVector<SourceLocation> locationsOf(SourceManager &Sources, StringRef Path, unsigned Line,
                                        unsigned Column) {
  // Debug information spells paths in its own way.
  const OptionalFileEntryRef Wanted = Sources.getFileManager().getOptionalFileRef(Path);
  const auto IsWanted = [&](StringRef Name) {
    const OptionalFileEntryRef Named = Sources.getFileManager().getOptionalFileRef(Name);
    return Name == Path || (Wanted && Named && &Wanted->getFileEntry() == &Named->getFileEntry());
  };
  SmallVector<SourceLocation> Found;
  for (unsigned I = 1; I < Sources.local_sloc_entry_size(); ++I) {
    if (!Sources.getLocalSLocEntry(I).isFile())
      continue;
    const FileID File = FileID::get(int(I));
    for (const unsigned Candidate : linesNumbered(Sources, File, Line)) {
      const SourceLocation Where = Sources.translateLineCol(File, Candidate, Column);
      const PresumedLoc Shown = Sources.getPresumedLoc(Where);
      if (Shown.isValid() && Shown.getLine() == Line && Shown.getColumn() == Column &&
          IsWanted(Shown.getFilename()))
        Found.push_back(Where);
    }
  }
  return Found;
}

// Says whether it has found the position, and shown the error.
bool showError(const char *Path, unsigned Line, unsigned Column, const char *Message) {
  const Session *Unit = Session::current();
  if (!Unit)
    return false;
  SourceManager &Sources = Unit->Compiler.getSourceManager();
  const SmallVector<SourceLocation> Found = locationsOf(Sources, Path, Line, std::max(Column, 1U));
  if (Found.empty())
    return false;
  // Directives can give many lines one number. No source text is better than the wrong one.
  const auto IsLikeFirst = [&](SourceLocation Each) {
    return Sources.getCharacterData(Each) == Sources.getCharacterData(Found.front());
  };
  DiagnosticOptions &Style = Unit->Compiler.getDiagnosticOpts();
  const bool ShowsSource = Style.ShowCarets;
  Style.ShowCarets = ShowsSource && llvm::all_of(Found, IsLikeFirst);
  Unit->error(Found.front(), Message);
  Style.ShowCarets = ShowsSource;
  return true;
}

} // namespace

// The pass is another library. LLVM's table of symbols is what both can see.
void takeErrorsOfPass() {
  llvm::sys::DynamicLibrary::AddSymbol("tightpack_show_error", reinterpret_cast<void *>(&showError));
}

} // namespace tightpack
