// Puts passes into LLVM's pipelines. Which ones, and where, is decided in Rust: see `pipeline.rs`.

#include "pipeline.h"

#include "loops.h"
#include "versions.h"

#include "llvm/Analysis/AliasAnalysis.h"
#include "llvm/Analysis/ScalarEvolution.h"
#include "llvm/Analysis/TargetTransformInfo.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/Module.h"
#include "llvm/Passes/PassBuilder.h"

using namespace llvm;

// A closure in Rust.
struct Body;

extern "C" {
bool tightpack_run_on_module(const Body &Run, LLVMModuleRef Module);
bool tightpack_run_on_function(const Body &Run, LLVMValueRef Function, FunctionAnalysisManager &Manager);
void tightpack_run_on_loop(const Body &Run, const Analyses &Known, Loop &L);
void tightpack_drop_body(Body *Run);
}

namespace {

template <class Derived> struct RustPass : versions::PassBase<Derived> {
  std::unique_ptr<Body, decltype(&tightpack_drop_body)> Run{nullptr, tightpack_drop_body};

  static StringRef name() { return "tightpack"; }
  static Derived of(Body *Run) {
    Derived Pass;
    Pass.Run.reset(Run);
    return Pass;
  }

private:
  RustPass() = default;
  friend Derived;
};

PreservedAnalyses preserved(bool Changed) {
  return Changed ? PreservedAnalyses::none() : PreservedAnalyses::all();
}

struct OnModule : RustPass<OnModule> {
  static bool isRequired() { return true; }
  PreservedAnalyses run(Module &M, ModuleAnalysisManager & /*Manager*/) const {
    return preserved(tightpack_run_on_module(*Run, wrap(&M)));
  }
};

struct OnFunction : RustPass<OnFunction> {
  PreservedAnalyses run(Function &F, FunctionAnalysisManager &Manager) const {
    return preserved(tightpack_run_on_function(*Run, wrap(&F), Manager));
  }
};

struct OnLoop : RustPass<OnLoop> {
  PreservedAnalyses run(Loop &L, LoopAnalysisManager & /*Manager*/, LoopStandardAnalysisResults &Known,
                        LPMUpdater & /*Updater*/) const {
    tightpack_run_on_loop(*Run, {&Known.AA, &Known.DT, &Known.LI, &Known.SE, &Known.TTI}, L);
    return PreservedAnalyses::all();
  }
};

template <class Pass> bool add_to_functions(const Passes &To, Pass Added) {
  if (To.Functions)
    To.Functions->addPass(std::move(Added));
  else if (To.Modules)
    To.Modules->addPass(createModuleToFunctionPassAdaptor(std::move(Added)));
  return To.Functions || To.Modules;
}

} // namespace

extern "C" {

// Describes the plugin to LLVM, in a struct that grows from version to version.
void tightpack_describe(PassPluginLibraryInfo &Info, const char *Name, const char *Version,
                        void (*Register)(PassBuilder &)) {
  Info = {LLVM_PLUGIN_API_VERSION, Name, Version, Register};
}

// Each of these three takes over the closure, and says whether the pass manager can hold such a pass.
bool tightpack_add_module_pass(const Passes &To, Body *Run) {
  OnModule Pass = OnModule::of(Run);
  if (To.Modules)
    To.Modules->addPass(std::move(Pass));
  return To.Modules != nullptr;
}

bool tightpack_add_function_pass(const Passes &To, Body *Run) {
  return add_to_functions(To, OnFunction::of(Run));
}

bool tightpack_add_loop_pass(const Passes &To, Body *Run) {
  if (!To.Loops)
    return add_to_functions(To, createFunctionToLoopPassAdaptor(OnLoop::of(Run)));
  To.Loops->addPass(OnLoop::of(Run));
  return true;
}

void tightpack_register(PassBuilder &Builder, void (*Extend)(const Passes &, const Position &),
                        bool (*Parse)(const Passes &, const char *, size_t)) {
  // Most callbacks are not told the phase, and get the last one that was told.
  const auto Phase = std::make_shared<ThinOrFullLTOPhase>(ThinOrFullLTOPhase::None);
  const auto Offer = [Extend, Phase](Point At, OptimizationLevel Level, const Passes &To) {
    Extend(To, {At, versions::isForSpeed(Level), *Phase == ThinOrFullLTOPhase::ThinLTOPreLink,
                *Phase == ThinOrFullLTOPhase::FullLTOPreLink});
  };
  Builder.registerPipelineStartEPCallback([Offer](ModulePassManager &To, OptimizationLevel Level) {
    Offer(Point::PipelineStart, Level, {.Modules = &To});
  });
  Builder.registerLateLoopOptimizationsEPCallback([Offer](LoopPassManager &To, OptimizationLevel Level) {
    Offer(Point::LateLoopOptimizations, Level, {.Loops = &To});
  });
  versions::registerVectorizerEnd(Builder, [Offer](FunctionPassManager &To, OptimizationLevel Level) {
    Offer(Point::VectorizerEnd, Level, {.Functions = &To});
  });
  versions::registerLast(Builder, Phase, [Offer](ModulePassManager &To, OptimizationLevel Level) {
    Offer(Point::OptimizerLast, Level, {.Modules = &To});
  });
  // After those, which may have to find out the phase at this point.
  Builder.registerVectorizerStartEPCallback([Offer](FunctionPassManager &To, OptimizationLevel Level) {
    Offer(Point::VectorizerStart, Level, {.Functions = &To});
  });
  Builder.registerPipelineParsingCallback(
      [Parse](StringRef Name, ModulePassManager &To, ArrayRef<PassBuilder::PipelineElement>) {
        return Parse({.Modules = &To}, Name.data(), Name.size());
      });
}

void tightpack_analyse(LLVMValueRef Owner, FunctionAnalysisManager &Manager, Analyses &Known) {
  Function &F = *unwrap<Function>(Owner);
  Manager.invalidate(F, PreservedAnalyses::none());
  Known = {&Manager.getResult<AAManager>(F), &Manager.getResult<DominatorTreeAnalysis>(F),
           &Manager.getResult<LoopAnalysis>(F), &Manager.getResult<ScalarEvolutionAnalysis>(F),
           &Manager.getResult<TargetIRAnalysis>(F)};
}

// Unlike the C API's way to run passes, this one knows the target.
bool tightpack_run_passes(LLVMValueRef Owner, FunctionAnalysisManager &Manager, const char *Names) {
  FunctionPassManager Parsed;
  if (errorToBool(versions::parsePasses(unwrap(Owner)->getContext(), Parsed, Names)))
    return false;
  Manager.invalidate(*unwrap<Function>(Owner), PreservedAnalyses::none());
  Parsed.run(*unwrap<Function>(Owner), Manager);
  return true;
}

// The same outside a pass manager, and so without the target.
bool tightpack_run_passes_alone(LLVMValueRef Owner, const char *Names) {
  LoopAnalysisManager Loops;
  FunctionAnalysisManager Functions;
  CGSCCAnalysisManager Components;
  ModuleAnalysisManager Modules;
  PassBuilder Builder = versions::passBuilder(unwrap(Owner)->getContext());
  Builder.registerLoopAnalyses(Loops);
  Builder.registerFunctionAnalyses(Functions);
  Builder.registerCGSCCAnalyses(Components);
  Builder.registerModuleAnalyses(Modules);
  Builder.crossRegisterProxies(Loops, Functions, Components, Modules);
  return tightpack_run_passes(Owner, Functions, Names);
}
}
