// Joins Clang, and stands between Sema and code generation.

#include "columns.h"
#include "constants.h"
#include "hazards.h"
#include "loading.h"
#include "mpi.h"
#include "outline.h"
#include "positions.h"
#include "records.h"
#include "rewrite.h"

#include "clang/AST/ASTMutationListener.h"
#include "clang/Basic/DiagnosticSema.h"
#include "clang/Frontend/FrontendPluginRegistry.h"
#include "clang/Frontend/MultiplexConsumer.h"
#include "clang/Lex/Preprocessor.h"
#include "llvm/Support/Process.h"

namespace tightpack {
namespace {

bool IsActionMade = false;

std::vector<std::unique_ptr<ASTConsumer>> alone(std::unique_ptr<ASTConsumer> Consumer) {
  std::vector<std::unique_ptr<ASTConsumer>> All;
  All.push_back(std::move(Consumer));
  return All;
}

// Passes everything on at once until the first annotation, so that a file without any compiles as usual.
class Gate : public MultiplexConsumer {
public:
  Gate(std::unique_ptr<ASTConsumer> Inner, Session &Unit)
      : MultiplexConsumer(alone(std::move(Inner))), Unit(Unit) {}

  // The inner consumers are in the middle of this call.
  void Initialize(ASTContext & /*Context*/) override {}

  bool HandleTopLevelDecl(DeclGroupRef Group) override {
    mpi::afterTopLevelDecl(Unit, Group);
    if (!Unit.HoldsCodeGeneration)
      return MultiplexConsumer::HandleTopLevelDecl(Group);
    llvm::for_each(Group, [&](Decl *Each) { keepBitCastAtRunTime(dyn_cast<FunctionDecl>(Each)); });
    Held.emplace_back([=, this] { MultiplexConsumer::HandleTopLevelDecl(Group); });
    return true;
  }

  bool shouldSkipFunctionBody(Decl *Function) override {
    return Unit.Compiler.getFrontendOpts().SkipFunctionBodies || mpi::skipsBody(Unit, *Function);
  }

  void HandleTagDeclDefinition(TagDecl *Tag) override {
    if (const auto *Decl = dyn_cast<RecordDecl>(Tag))
      applyTrailingAttributes(Unit, *Decl);
    pass([=, this] { MultiplexConsumer::HandleTagDeclDefinition(Tag); });
  }

  // A constant of a template is evaluated here, in the middle of the expression that reads it.
  void HandleCXXStaticMemberVarInstantiation(VarDecl *Variable) override {
    if (APValue *Value = Variable->isInvalidDecl() ? nullptr : Variable->getEvaluatedValue())
      roundConstant(Unit, Variable->getType(), *Value);
    pass([=, this] { MultiplexConsumer::HandleCXXStaticMemberVarInstantiation(Variable); });
  }

#define TIGHTPACK_PASS(Callback, Type)                                                                       \
  void Callback(Type Argument) override {                                                                    \
    pass([=, this] { MultiplexConsumer::Callback(Argument); });                                              \
  }
  TIGHTPACK_PASS(HandleInlineFunctionDefinition, FunctionDecl *)
  TIGHTPACK_PASS(HandleInterestingDecl, DeclGroupRef)
  TIGHTPACK_PASS(HandleTagDeclRequiredDefinition, const TagDecl *)
  TIGHTPACK_PASS(HandleCXXImplicitFunctionInstantiation, FunctionDecl *)
  TIGHTPACK_PASS(HandleImplicitImportDecl, ImportDecl *)
  TIGHTPACK_PASS(CompleteTentativeDefinition, VarDecl *)
  TIGHTPACK_PASS(CompleteExternalDeclaration, DeclaratorDecl *)
  TIGHTPACK_PASS(AssignInheritanceModel, CXXRecordDecl *)
  TIGHTPACK_PASS(HandleVTable, CXXRecordDecl *)
#undef TIGHTPACK_PASS

  void HandleTranslationUnit(ASTContext &Context) override {
    guardPrecompiledHeader(Unit);
    const auto IsSound = [&] { return !Context.getDiagnostics().hasUncompilableErrorOccurred(); };
    if (Unit.HoldsCodeGeneration && IsSound()) {
      Nodes Make(Unit);
      publishLayouts(Unit, Make);
      reportHazards(Unit);
      mpi::finish(Unit, Make);
      columns::finish(Unit, Make);
      takeErrorsOfPass();
      rewrite(Unit, Make);
    }
    if (IsSound()) {
      // A precompiled header must hold nothing of ours.
      if (!Context.getLangOpts().CompilingPCH)
        for (Decl *Ours : Unit.Synthesized)
          MultiplexConsumer::HandleTopLevelDecl(DeclGroupRef(Ours));
      // Code generation may load declarations from a precompiled header, and those come back here.
      Unit.HoldsCodeGeneration = false;
      for (const auto &Callback : Held)
        Callback();
    }
    MultiplexConsumer::HandleTranslationUnit(Context);
  }

private:
  template <class Function> void pass(Function Callback) {
    if (Unit.HoldsCodeGeneration)
      Held.emplace_back(Callback);
    else
      Callback();
  }

  // The evaluator knows only the logical form, whose bytes are not the program's.
  void keepBitCastAtRunTime(FunctionDecl *Function) {
    if (!Function || !Function->isConstexpr() || !Function->getIdentifier() ||
        Function->getNumParams() != 1 || Function->getName().trim('_') != "bit_cast" ||
        Function->isTemplated())
      return;
    if (Unit.packedInside(Function->getReturnType()) ||
        Unit.packedInside(Function->getParamDecl(0)->getType().getNonReferenceType()))
      Function->setConstexprKind(ConstexprSpecKind::Unspecified);
  }

  Session &Unit;
  std::vector<std::function<void()>> Held;
};

class Listener : public ASTConsumer, public ASTMutationListener {
public:
  Listener(CompilerInstance &Compiler, Options Flags) : Unit(Compiler, std::move(Flags)) {}

  ASTMutationListener *GetASTMutationListener() override { return this; }

  void Initialize(ASTContext & /*Context*/) override {
    Preprocessor &Macros = Unit.Compiler.getPreprocessor();
    std::string Predefines = mpi::predefines(Unit);
    if (Unit.Flags.Enabled)
      Predefines += "#define __PACKED_ATTRIBUTES_LANGUAGE_EXTENSION__ 1\n#define "
                    "__MPI_ATTRIBUTES_LANGUAGE_EXTENSION__ 1\n";
    if (Unit.Flags.OnlyCompares)
      Predefines += "#define __tightpack_comparing 1\n";
    // In front, since the text ends with the files that `-include` names.
    Macros.setPredefines("# 1 \"<built-in>\" 3\n" + Predefines + Macros.getPredefines());
    // The pass's remarks are off by default. `-Rno-remark-backend-plugin` keeps them so.
    if (!llvm::is_contained(Unit.Compiler.getDiagnosticOpts().Remarks, "no-remark-backend-plugin"))
      Unit.Compiler.getDiagnostics().setSeverityForGroup(diag::Flavor::Remark, "remark-backend-plugin",
                                                         diag::Severity::Remark);
    Unit.Compiler.setASTConsumer(std::make_unique<Gate>(Unit.Compiler.takeASTConsumer(), Unit));
  }

  void DeclarationMarkedUsed(const Decl *Used) override {
    mpi::markedUsed(Unit, Used);
    columns::markedUsed(Unit, Used);
  }

  void CompletedTagDefinition(const TagDecl *Tag) override {
    if (const auto *Decl = dyn_cast<RecordDecl>(Tag))
      packRecord(Unit, const_cast<RecordDecl &>(*Decl));
    if (!Unit.Records.empty() && !std::exchange(IsWatching, true))
      startWatching();
  }

private:
  void startWatching() {
    Unit.Compiler.getPreprocessor().setTokenWatcher([this](const Token &) { roundLatestConstant(); });
    // These would measure a packed member by the bytes that are left of its record.
    for (const unsigned Warning : {diag::warn_builtin_chk_overflow, diag::warn_fortify_source_overflow,
                                   diag::warn_fortify_source_size_mismatch})
      if (Unit.Flags.Enabled)
        Unit.Compiler.getDiagnostics().setSeverity(Warning, diag::Severity::Ignored, SourceLocation());
  }

  // A constant that reads another must see it rounded. Clang tells nobody when it has evaluated a variable,
  // but it has done so by the token after the declarator.
  void roundLatestConstant() {
    const DeclContext *Scope = Unit.Compiler.hasSema() ? Unit.Compiler.getSema().CurContext : nullptr;
    auto *Variable = Scope ? dyn_cast_or_null<VarDecl>(Scope->LastDecl) : nullptr;
    if (!Variable || Variable == LastRounded || Variable->isInvalidDecl())
      return;
    if (APValue *Value = Variable->getEvaluatedValue()) {
      roundConstant(Unit, Variable->getType(), *Value);
      LastRounded = Variable;
    }
  }

  Session Unit;
  bool IsWatching = false;
  const VarDecl *LastRounded = nullptr;
};

class Action : public PluginASTAction {
public:
  Action() { IsActionMade = true; }

  std::unique_ptr<ASTConsumer> CreateASTConsumer(CompilerInstance &Compiler, StringRef /*File*/) override {
    const bool WasAskedToPack = hasPass(Compiler);
    if (!WasAskedToPack)
      loadPass(Compiler);
    Flags.OnlyCompares &= !WasAskedToPack;
    Flags.Enabled &= !Flags.OnlyCompares;
    return std::make_unique<Listener>(Compiler, Flags);
  }

  bool ParseArgs(const CompilerInstance &Compiler, const std::vector<std::string> &Arguments) override {
    // `tightpack tune` cannot add flags to the user's build.
    Flags.ReportPath = llvm::sys::Process::GetEnv("TIGHTPACK_REPORT").value_or("");
    for (StringRef Argument : Arguments) {
      if (Argument == "off") {
        Flags.Enabled = false;
      } else if (Argument == "compare") {
        Flags.OnlyCompares = true;
      } else if (Argument == "no-layout-check") {
        Flags.LayoutCheck = false;
      } else if (Argument == "check") {
        // The pass takes no arguments.
        setenv("TIGHTPACK_CHECKING", "1", 1);
      } else if (Argument.consume_front("report=")) {
        Flags.ReportPath = Argument;
      } else {
        DiagnosticsEngine &Engine = Compiler.getDiagnostics();
        Engine.Report(Engine.getCustomDiagID(DiagnosticsEngine::Error, "tightpack has no option '%0'"))
            << Argument;
      }
    }
    return true;
  }

  ActionType getActionType() override { return AddBeforeMainAction; }

private:
  Options Flags;
};

const FrontendPluginRegistry::Add<Action> Plugin("tightpack", "packs annotated members");

} // namespace
} // namespace tightpack

// Whether Clang knew of the front end before it parsed. Before Clang 22, `-fpass-plugin=` loads it too late.
extern "C" [[gnu::visibility("default")]] bool tightpack_is_in_time() { return tightpack::IsActionMade; }
