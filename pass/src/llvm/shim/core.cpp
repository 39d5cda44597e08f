// What LLVM's C API lacks: a few transformation utilities, and located diagnostics.

#include "versions.h"

#include "llvm/ADT/TypeSwitch.h"
#include "llvm/Analysis/InlineCost.h"
#include "llvm/IR/DIBuilder.h"
#include "llvm/IR/DiagnosticInfo.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/Module.h"
#include "llvm/Support/DynamicLibrary.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"
#include "llvm/Transforms/Utils/Cloning.h"
#include "llvm/Transforms/Utils/Local.h"
#include "llvm/Transforms/Utils/LowerAtomic.h"
#include "llvm/Transforms/Utils/PromoteMemToReg.h"

using namespace llvm;

extern "C" {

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

void tightpack_copy_scope(LLVMValueRef From, LLVMValueRef To) {
  const auto Scope = getAtomicSyncScopeID(unwrap<Instruction>(From)).value_or(SyncScope::System);
  TypeSwitch<Value *>(unwrap(To))
      .Case<LoadInst, StoreInst, AtomicRMWInst, AtomicCmpXchgInst, FenceInst>(
          [&](auto *Atomic) { Atomic->setSyncScopeID(Scope); });
}

LLVMValueRef tightpack_modified(LLVMBuilderRef Position, LLVMValueRef Operation, LLVMValueRef Old) {
  auto *Update = unwrap<AtomicRMWInst>(Operation);
  IRBuilder<> Builder(&*unwrap(Position)->GetInsertPoint());
  Builder.SetCurrentDebugLocation(Update->getDebugLoc());
  Builder.setIsFPConstrained(Update->getFunction()->hasFnAttribute(Attribute::StrictFP));
  return wrap(buildAtomicRMWValue(Update->getOperation(), Builder, unwrap(Old), Update->getValOperand()));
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
  // The Clang front end, if it runs in this process, knows what `#line` has done to the position.
  using Shower = bool(const char *Path, unsigned Line, unsigned Column, const char *Message);
  auto *Show =
      reinterpret_cast<Shower *>(sys::DynamicLibrary::SearchForAddressOfSymbol("tightpack_show_error"));
  if (Line != 0 && Show && Show(Path, Line, Column, Message))
    return;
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
    versions::remark(Context, Message);
}

// rustc names the processor, and leaves out the features that follow from it.
bool tightpack_has_feature(LLVMValueRef Owner, const char *Feature) {
  const Function &F = *unwrap<Function>(Owner);
  const StringRef Processor = F.getFnAttribute("target-cpu").getValueAsString();
  const auto Info = versions::subtarget(*F.getParent(), Processor.empty() ? "generic" : Processor,
                                        F.getFnAttribute("target-features").getValueAsString());
  return Info && Info->checkFeatures(Feature);
}
}
