// What LLVM's C API lacks: pass registration, a few transformation utilities, and located diagnostics.

#include "loops.h"

#include "llvm/Analysis/AliasAnalysis.h"
#include "llvm/Analysis/InlineCost.h"
#include "llvm/Analysis/ScalarEvolution.h"
#include "llvm/Analysis/TargetTransformInfo.h"
#include "llvm/IR/DIBuilder.h"
#include "llvm/IR/DiagnosticInfo.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/Module.h"
#include "llvm/MC/MCSubtargetInfo.h"
#include "llvm/MC/TargetRegistry.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"
#include "llvm/Transforms/Utils/Cloning.h"
#include "llvm/Transforms/Utils/Local.h"
#include "llvm/Transforms/Utils/PromoteMemToReg.h"

using namespace llvm;

// The stages, in Rust. Each says whether it changed the module.
extern "C" bool tightpack_lower(LLVMModuleRef Module);
extern "C" bool tightpack_finish(LLVMModuleRef Module);
using FunctionStage = bool(LLVMValueRef Function, FunctionAnalysisManager &Manager, bool IsFinal);
extern "C" FunctionStage tightpack_before_linking, tightpack_before_vectorisers,
    tightpack_without_vectorisers, tightpack_after_vectorisers;
extern "C" void tightpack_hint(const Analyses &Known, Loop &L);

namespace {

struct Stage : PassInfoMixin<Stage> {
  bool (*Run)(LLVMModuleRef);

  explicit Stage(bool (*Run)(LLVMModuleRef)) : Run(Run) {}
  static StringRef name() { return "tightpack"; }
  static bool isRequired() { return true; }
  PreservedAnalyses run(Module &M, ModuleAnalysisManager & /*Analyses*/) const {
    return Run(wrap(&M)) ? PreservedAnalyses::none() : PreservedAnalyses::all();
  }
};

struct Tune : PassInfoMixin<Tune> {
  FunctionStage *Run;
  bool IsFinal;

  Tune(FunctionStage *Run, ThinOrFullLTOPhase Phase)
      : Run(Run),
        IsFinal(Phase != ThinOrFullLTOPhase::ThinLTOPreLink && Phase != ThinOrFullLTOPhase::FullLTOPreLink) {}
  static StringRef name() { return "tightpack-tune"; }
  PreservedAnalyses run(Function &F, FunctionAnalysisManager &Manager) const {
    return Run(wrap(&F), Manager, IsFinal) ? PreservedAnalyses::none() : PreservedAnalyses::all();
  }
};

struct Hint : PassInfoMixin<Hint> {
  static StringRef name() { return "tightpack-hint"; }
  static PreservedAnalyses run(Loop &L, LoopAnalysisManager & /*Manager*/, LoopStandardAnalysisResults &Known,
                               LPMUpdater & /*Updater*/) {
    tightpack_hint({&Known.AA, &Known.DT, &Known.LI, &Known.SE, &Known.TTI}, L);
    return PreservedAnalyses::all();
  }
};

bool trades_size_for_speed(OptimizationLevel Level) {
  return Level.getSpeedupLevel() >= 2 && !Level.isOptimizingForSize();
}

} // namespace

extern "C" {

void tightpack_register(PassBuilder &Builder) {
  Builder.registerPipelineStartEPCallback(
      [](ModulePassManager &Passes, OptimizationLevel) { Passes.addPass(Stage(tightpack_lower)); });
  Builder.registerLateLoopOptimizationsEPCallback([](LoopPassManager &Passes, OptimizationLevel Level) {
    if (trades_size_for_speed(Level))
      Passes.addPass(Hint());
  });
  // The callbacks around the vectorisers are not told the phase.
  const auto Current = std::make_shared<ThinOrFullLTOPhase>(ThinOrFullLTOPhase::None);
  Builder.registerOptimizerEarlyEPCallback(
      [Current](ModulePassManager &, OptimizationLevel, ThinOrFullLTOPhase Phase) { *Current = Phase; });
  Builder.registerVectorizerStartEPCallback([Current](FunctionPassManager &Passes, OptimizationLevel Level) {
    Passes.addPass(
        Tune(trades_size_for_speed(Level) ? tightpack_before_vectorisers : tightpack_without_vectorisers,
             *Current));
  });
  Builder.registerVectorizerEndEPCallback([Current](FunctionPassManager &Passes, OptimizationLevel Level) {
    if (trades_size_for_speed(Level))
      Passes.addPass(Tune(tightpack_after_vectorisers, *Current));
  });
  Builder.registerOptimizerLastEPCallback(
      [](ModulePassManager &Passes, OptimizationLevel Level, ThinOrFullLTOPhase Phase) {
        // The linker may not have the plugin, so no conversion can wait for it.
        if (Phase == ThinOrFullLTOPhase::ThinLTOPreLink && trades_size_for_speed(Level))
          Passes.addPass(createModuleToFunctionPassAdaptor(Tune(tightpack_before_linking, Phase)));
        Passes.addPass(Stage(tightpack_finish));
      });
  Builder.registerPipelineParsingCallback(
      [](StringRef Name, ModulePassManager &Passes, ArrayRef<PassBuilder::PipelineElement>) {
        if (Name != Stage::name())
          return false;
        Passes.addPass(Stage(tightpack_lower));
        Passes.addPass(Stage(tightpack_finish));
        return true;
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
  FunctionPassManager Passes;
  if (errorToBool(PassBuilder().parsePassPipeline(Passes, Names)))
    return false;
  Manager.invalidate(*unwrap<Function>(Owner), PreservedAnalyses::none());
  Passes.run(*unwrap<Function>(Owner), Manager);
  return true;
}

bool tightpack_is_inline_viable(LLVMValueRef Callee) {
  return isInlineViable(*unwrap<Function>(Callee)).isSuccess();
}

bool tightpack_inline(LLVMValueRef Call) {
  InlineFunctionInfo Info;
  return InlineFunction(*unwrap<CallBase>(Call), Info, /*MergeAttributes=*/true).isSuccess();
}

bool tightpack_is_promotable(LLVMValueRef Slot) { return isAllocaPromotable(unwrap<AllocaInst>(Slot)); }

void tightpack_promote(LLVMValueRef Owner, LLVMValueRef *Slots, unsigned Count) {
  DominatorTree Dominators(*unwrap<Function>(Owner));
  PromoteMemToReg(ArrayRef(unwrap<AllocaInst>(Slots, Count), Count), Dominators);
}

void tightpack_remove_unreachable(LLVMValueRef Owner) { removeUnreachableBlocks(*unwrap<Function>(Owner)); }

LLVMValueRef tightpack_invoke_to_call(LLVMValueRef Invoke) {
  return wrap(changeToCall(unwrap<InvokeInst>(Invoke)));
}

LLVMValueRef tightpack_call_to_invoke(LLVMValueRef Plain, LLVMValueRef Personality) {
  auto *Call = unwrap<CallInst>(Plain);
  BasicBlock *Home = Call->getParent();
  Function *Owner = Home->getParent();
  if (!Owner->hasPersonalityFn())
    Owner->setPersonalityFn(unwrap<Constant>(Personality));
  IRBuilder<> Builder(BasicBlock::Create(Owner->getContext(), "", Owner));
  Builder.SetCurrentDebugLocation(Call->getDebugLoc());
  LandingPadInst *Pad =
      Builder.CreateLandingPad(StructType::get(Builder.getPtrTy(), Builder.getInt32Ty()), 0);
  Pad->setCleanup(true);
  Builder.CreateResume(Pad);
  changeToInvokeAndSplitBasicBlock(Call, Pad->getParent());
  return wrap(Home->getTerminator());
}

LLVMBasicBlockRef tightpack_split_before(LLVMValueRef Position) {
  auto *First = unwrap<Instruction>(Position);
  return wrap(First->getParent()->splitBasicBlock(First));
}

LLVMBasicBlockRef tightpack_split_edge(LLVMBasicBlockRef From, LLVMBasicBlockRef To) {
  return wrap(SplitBlockPredecessors(unwrap(To), {unwrap(From)}, "", static_cast<DomTreeUpdater *>(nullptr)));
}

void tightpack_error(LLVMModuleRef Owner, const char *Message, bool AsAssembly) {
  LLVMContext &Context = unwrap(Owner)->getContext();
  if (AsAssembly)
    Context.diagnose(DiagnosticInfoInlineAsm(/*LocCookie=*/0, Message));
  else
    Context.emitError(Message);
}

// Compilers take a diagnostic's position from debug information, so this makes some up.
void tightpack_error_at(LLVMValueRef Owner, const char *Path, unsigned Line, unsigned Column,
                        const char *Message) {
  Function &Where = *unwrap<Function>(Owner);
  DebugLoc Position;
  if (Line != 0) {
    DIBuilder Builder(*Where.getParent());
    DIFile *File = Builder.createFile(Path, "");
    DISubprogram *Scope = Builder.createFunction(File, "", "", File, Line, nullptr, Line);
    Position = DILocation::get(Where.getContext(), Line, Column, Scope);
  }
  Where.getContext().diagnose(DiagnosticInfoUnsupported(Where, Message, Position));
}

void tightpack_tell(LLVMModuleRef Owner, const char *Message, bool AsAssembly) {
  LLVMContext &Context = unwrap(Owner)->getContext();
  if (AsAssembly)
    Context.diagnose(DiagnosticInfoInlineAsm(/*LocCookie=*/0, Message, DS_Note));
  else
    Context.diagnose(DiagnosticInfoGeneric(Message, DS_Remark));
}

// rustc names the processor, and leaves out the features that follow from it.
bool tightpack_has_feature(LLVMValueRef Owner, const char *Feature) {
  const Function &F = *unwrap<Function>(Owner);
  const Triple &Machine = F.getParent()->getTargetTriple();
  std::string Error;
  const Target *Known = TargetRegistry::lookupTarget(Machine, Error);
  if (!Known)
    return false;
  const StringRef Processor = F.getFnAttribute("target-cpu").getValueAsString();
  const std::unique_ptr<MCSubtargetInfo> Info(
      Known->createMCSubtargetInfo(Machine, Processor.empty() ? "generic" : Processor,
                                   F.getFnAttribute("target-features").getValueAsString()));
  return Info && Info->checkFeatures(Feature);
}
}
