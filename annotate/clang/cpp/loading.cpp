#include "loading.h"

#include "clang/Lex/Preprocessor.h"
#include "clang/Lex/PreprocessorOptions.h"

namespace tightpack {
namespace {

bool isOurs(const llvm::PassPlugin &Pass) { return Pass.getPluginName() == "tightpack"; }

} // namespace

bool hasPass(const CompilerInstance &Compiler) { return llvm::any_of(passPlugins(Compiler), isOurs); }

void loadPass(CompilerInstance &Compiler) {
  for (const std::string &Path : Compiler.getFrontendOpts().Plugins) {
    const std::optional<llvm::PassPlugin> Pass = llvm::expectedToOptional(llvm::PassPlugin::Load(Path));
    if (Pass && isOurs(*Pass) && !hasPass(Compiler))
      addPassPlugin(Compiler, *Pass);
  }
}

void guardPrecompiledHeader(const Session &Unit) {
  Preprocessor &Macros = Unit.Compiler.getPreprocessor();
  // tightpack.h defines it too, for compilers without the plugin.
  IdentifierInfo *Mark = Macros.getIdentifierInfo("TIGHTPACK_ANNOTATIONS_IGNORED");
  const MacroInfo *Found = Macros.getMacroInfo(Mark);
  if (Unit.Flags.Enabled && Found &&
      Macros.getSourceManager().isLoadedSourceLocation(Found->getDefinitionLoc()))
    Unit.error(Found->getDefinitionLoc(), "the precompiled header '" +
                                              Macros.getPreprocessorOpts().ImplicitPCHInclude +
                                              "' was built without packing; build it with this file's flags");
  if (!Unit.Flags.Enabled && !Found && Unit.context().getLangOpts().CompilingPCH && !Unit.Records.empty())
    Macros.appendDefMacroDirective(Mark, Macros.AllocateMacroInfo(Unit.Records.front().Decl->getLocation()));
}

} // namespace tightpack
