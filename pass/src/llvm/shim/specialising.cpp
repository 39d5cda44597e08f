// Copies of functions, and the two passes that tidy such a copy.

#include "llvm/Analysis/AssumptionCache.h"
#include "llvm/Analysis/TargetLibraryInfo.h"
#include "llvm/Analysis/TargetTransformInfo.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/PassInstrumentation.h"
#include "llvm/Transforms/Scalar/InstSimplifyPass.h"
#include "llvm/Transforms/Scalar/SROA.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"
#include "llvm/Transforms/Utils/Cloning.h"

using namespace llvm;

extern "C" {

LLVMValueRef tightpack_clone(LLVMValueRef Original) {
  ValueToValueMapTy Copies;
  return wrap(CloneFunction(unwrap<Function>(Original), Copies));
}

// A `PassBuilder` takes longer to set up than these passes take on a small function.
void tightpack_split_slots(LLVMValueRef Owner) {
  Function &F = *unwrap<Function>(Owner);
  FunctionAnalysisManager Manager;
  Manager.registerPass([] { return PassInstrumentationAnalysis(); });
  Manager.registerPass([] { return DominatorTreeAnalysis(); });
  Manager.registerPass([] { return AssumptionAnalysis(); });
  Manager.registerPass([] { return TargetIRAnalysis(); });
  Manager.registerPass([] { return TargetLibraryAnalysis(); });
  Manager.invalidate(F, SROAPass(SROAOptions::PreserveCFG).run(F, Manager));
  InstSimplifyPass().run(F, Manager);
}

void tightpack_merge_blocks(LLVMValueRef Owner) {
  for (BasicBlock &Block : make_early_inc_range(*unwrap<Function>(Owner)))
    MergeBlockIntoPredecessor(&Block);
}

void tightpack_delete_body(LLVMValueRef Owner) {
  unwrap<Function>(Owner)->deleteBody();
  unwrap<Function>(Owner)->setComdat(nullptr);
}
}
