// All that differs between the releases of LLVM in C++. No other file here asks for the version.
#pragma once

#include "llvm/Analysis/LazyValueInfo.h"
#include "llvm/Config/llvm-config.h"
#include "llvm/IR/DiagnosticInfo.h"
#include "llvm/IR/DiagnosticPrinter.h"
#include "llvm/IR/Module.h"
#include "llvm/MC/MCSubtargetInfo.h"
#include "llvm/MC/TargetRegistry.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/Transforms/Scalar/Scalarizer.h"
#include "llvm/Transforms/Utils/ScalarEvolutionExpander.h"

#if LLVM_VERSION_MAJOR >= 22
#include "llvm/Plugins/PassPlugin.h"
#else
#include "llvm/Passes/PassPlugin.h"
#endif

namespace versions {
using namespace llvm;

// The base of a pass.
#if LLVM_VERSION_MAJOR >= 23
template <class Derived> using PassBase = OptionalPassInfoMixin<Derived>;
#else
template <class Derived> using PassBase = PassInfoMixin<Derived>;
#endif

// From LLVM 24 on, a builder belongs to a context.
template <class Builder = PassBuilder> Builder passBuilder(LLVMContext &Context) {
  if constexpr (std::is_constructible_v<Builder, LLVMContext &>)
    return Builder(Context);
  else
    return Builder();
}

// Reads a pipeline as the latest release does. In LLVM 19, the scalarizer takes no parameters.
inline Error parsePasses(LLVMContext &Context, FunctionPassManager &To, StringRef Names) {
  PassBuilder Builder = passBuilder(Context);
#if LLVM_VERSION_MAJOR < 20
  Builder.registerPipelineParsingCallback(
      [](StringRef Name, FunctionPassManager &Passes, ArrayRef<PassBuilder::PipelineElement>) {
        if (Name != "scalarizer<load-store>")
          return false;
        ScalarizerPass Pass;
        Pass.setScalarizeLoadStore(true);
        Passes.addPass(std::move(Pass));
        return true;
      });
#endif
  return Builder.parsePassPipeline(To, Names);
}

inline LazyValueInfo lazyValues(Function &F, AssumptionCache &Assumptions) {
#if LLVM_VERSION_MAJOR >= 23
  return {&F, &Assumptions};
#else
  return {&Assumptions, &F.getDataLayout()};
#endif
}

inline void remark(LLVMContext &Context, const Twine &Message) {
#if LLVM_VERSION_MAJOR >= 20
  Context.diagnose(DiagnosticInfoGeneric(Message, DS_Remark));
#else
  // A kind that the compiler does not know, like the generic one of later releases.
  struct Generic : DiagnosticInfo {
    const Twine &Text;
    explicit Generic(const Twine &Text)
        : DiagnosticInfo(getNextAvailablePluginDiagnosticKind(), DS_Remark), Text(Text) {}
    void print(DiagnosticPrinter &Printer) const override { Printer << Text; }
  };
  Context.diagnose(Generic(Message));
#endif
}

// Null if this LLVM was built without the module's target.
inline std::unique_ptr<MCSubtargetInfo> subtarget(const Module &M, StringRef Processor, StringRef Features) {
#if LLVM_VERSION_MAJOR >= 22
  const Triple &Machine = M.getTargetTriple();
#else
  const std::string Machine = Triple(M.getTargetTriple()).str();
#endif
  std::string Error;
  const Target *Known = TargetRegistry::lookupTarget(Machine, Error);
  return std::unique_ptr<MCSubtargetInfo>(Known ? Known->createMCSubtargetInfo(Machine, Processor, Features)
                                                : nullptr);
}

inline SCEVExpander expander(ScalarEvolution &Evolution) {
#if LLVM_VERSION_MAJOR >= 22
  return SCEVExpander(Evolution, "");
#else
  return SCEVExpander(Evolution, Evolution.getDataLayout(), "");
#endif
}

// Gives a variable contents of another type.
inline void replaceContents(GlobalVariable &Global, Constant *Contents) {
#if LLVM_VERSION_MAJOR >= 20
  Global.replaceInitializer(Contents);
#else
  // Only a derived class may name the member.
  struct Opened : GlobalVariable {
    static auto valueType() { return &Opened::ValueType; }
  };
  Global.*Opened::valueType() = Contents->getType();
  Global.setInitializer(Contents);
#endif
}

// Whether the level is `-O2` or `-O3`. From LLVM 23 on, `-Os` is among them: see `versions.rs`.
inline bool isForSpeed(OptimizationLevel Level) {
  return Level == OptimizationLevel::O2 || Level == OptimizationLevel::O3;
}

// Has the builder call `AtLast`, and keeps `Phase` up to date from the vectorisers on.
template <class OnModules>
void registerLast(PassBuilder &Builder, const std::shared_ptr<ThinOrFullLTOPhase> &Phase,
                  const OnModules &AtLast) {
#if LLVM_VERSION_MAJOR >= 20
  Builder.registerOptimizerEarlyEPCallback(
      [Phase](ModulePassManager &, OptimizationLevel, ThinOrFullLTOPhase Told) { *Phase = Told; });
  Builder.registerOptimizerLastEPCallback(
      [Phase, AtLast](ModulePassManager &To, OptimizationLevel Level, ThinOrFullLTOPhase Told) {
        *Phase = Told;
        AtLast(To, Level);
      });
#else
  // No callback is told the phase, but only the pipeline before ThinLTO has no vectorisers.
  Builder.registerOptimizerEarlyEPCallback([Phase](ModulePassManager &, OptimizationLevel Level) {
    *Phase = Level == OptimizationLevel::O0 ? ThinOrFullLTOPhase::None : ThinOrFullLTOPhase::ThinLTOPreLink;
  });
  Builder.registerVectorizerStartEPCallback(
      [Phase](FunctionPassManager &, OptimizationLevel) { *Phase = ThinOrFullLTOPhase::None; });
  Builder.registerOptimizerLastEPCallback(AtLast);
#endif
}

// Has the builder call `AtEnd` after the vectorisers. Before LLVM 21, the next such place is the pipeline's
// end.
template <class OnFunctions> void registerVectorizerEnd(PassBuilder &Builder, const OnFunctions &AtEnd) {
#if LLVM_VERSION_MAJOR >= 21
  Builder.registerVectorizerEndEPCallback(AtEnd);
#else
  const auto HasVectorizers = std::make_shared<bool>(false);
  Builder.registerVectorizerStartEPCallback(
      [HasVectorizers](FunctionPassManager &, OptimizationLevel) { *HasVectorizers = true; });
  Builder.registerOptimizerLastEPCallback(
      [=](ModulePassManager &To, OptimizationLevel Level, auto... /*Phase*/) {
        FunctionPassManager Late;
        if (std::exchange(*HasVectorizers, false))
          AtEnd(Late, Level);
        if (!Late.isEmpty())
          To.addPass(createModuleToFunctionPassAdaptor(std::move(Late)));
      });
#endif
}

} // namespace versions
