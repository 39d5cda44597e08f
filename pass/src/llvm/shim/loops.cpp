// What LLVM's C API lacks for loops: their shape, scalar evolution, alias queries, cloning and remarks.

#include "loops.h"

#include "versions.h"

#include "llvm/Analysis/AliasAnalysis.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/Analysis/OptimizationRemarkEmitter.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/Dominators.h"
#include "llvm/Transforms/Utils/Cloning.h"
#include "llvm/Transforms/Utils/LoopUtils.h"

using namespace llvm;

extern "C" {

Loop *tightpack_loop_of(const Analyses &A, LLVMBasicBlockRef Block) {
  return A.Loops->getLoopFor(unwrap(Block));
}

Loop *tightpack_loop_parent(const Loop &L) { return L.getParentLoop(); }

bool tightpack_loop_is_innermost(const Loop &L) { return L.isInnermost(); }

bool tightpack_loop_can_clone(const Loop &L) { return L.isSafeToClone(); }

bool tightpack_loop_contains(const Loop &L, LLVMBasicBlockRef Block) { return L.contains(unwrap(Block)); }

BasicBlock *const *tightpack_loop_blocks(const Loop &L, size_t &Count) {
  Count = L.getNumBlocks();
  return L.getBlocks().data();
}

void tightpack_loop_shape(const Loop &L, LLVMBasicBlockRef (&Shape)[4]) {
  Shape[0] = wrap(L.getLoopPreheader());
  Shape[1] = wrap(L.getLoopLatch());
  Shape[2] = wrap(L.getExitingBlock());
  Shape[3] = wrap(L.hasDedicatedExits() ? L.getExitBlock() : nullptr);
}

int tightpack_loop_hint(const Loop &L, const char *Name) { return getIntLoopAttribute(&L, Name, 0); }

void tightpack_loop_set_hint(Loop &L, const char *Name, unsigned Number) {
  addStringMetadataToLoop(&L, Name, Number);
}

void tightpack_hint_enclosing_loop(LLVMBasicBlockRef Block, const char *Name) {
  const DominatorTree Dominators(*unwrap(Block)->getParent());
  const LoopInfo Loops(Dominators);
  if (Loop *L = Loops.getLoopFor(unwrap(Block)))
    addStringMetadataToLoop(L, Name, 1);
}

bool tightpack_loop_has_unroll_hint(const Loop &L) { return hasUnrollTransformation(&L) != TM_Unspecified; }

bool tightpack_loop_has_vector_hint(const Loop &L) {
  return (hasVectorizeTransformation(&L) & TM_Enable) != 0;
}

unsigned tightpack_loop_trips(const Analyses &A, const Loop &L, bool AtMost) {
  return AtMost ? A.Evolution->getSmallConstantMaxTripCount(&L) : A.Evolution->getSmallConstantTripCount(&L);
}

const SCEV *tightpack_loop_repeats(const Analyses &A, const Loop &L) {
  const SCEV *Count = A.Evolution->getBackedgeTakenCount(&L);
  return isa<SCEVCouldNotCompute>(Count) ? nullptr : Count;
}

bool tightpack_dominates(const Analyses &A, LLVMBasicBlockRef First, LLVMBasicBlockRef Second) {
  return A.Dominators->dominates(unwrap(First), unwrap(Second));
}

const SCEV *tightpack_scev(const Analyses &A, LLVMValueRef Of) {
  return A.Evolution->isSCEVable(unwrap(Of)->getType()) ? A.Evolution->getSCEV(unwrap(Of)) : nullptr;
}

const SCEV *tightpack_scev_start(const SCEV *Expression, const Loop &L, int64_t &Step) {
  const auto *Recurrence = dyn_cast<SCEVAddRecExpr>(Expression);
  if (!Recurrence || Recurrence->getLoop() != &L || !Recurrence->isAffine())
    return nullptr;
  const auto *Constant = dyn_cast<SCEVConstant>(Recurrence->getOperand(1));
  if (!Constant || Constant->getAPInt().getBitWidth() > 64)
    return nullptr;
  Step = Constant->getAPInt().getSExtValue();
  return Recurrence->getStart();
}

bool tightpack_scev_is_constant(const SCEV *Expression) { return isa<SCEVConstant>(Expression); }

bool tightpack_scev_is_invariant(const Analyses &A, const SCEV *Expression, const Loop &L) {
  return A.Evolution->isLoopInvariant(Expression, &L);
}

bool tightpack_scev_distance(const Analyses &A, const SCEV *From, const SCEV *To, int64_t &Distance) {
  if (From->getType() != To->getType())
    return false;
  const auto Difference = A.Evolution->computeConstantDifference(To, From);
  Distance = Difference ? Difference->getSExtValue() : 0;
  return Difference.has_value();
}

bool tightpack_scev_can_emit(const Analyses &A, const SCEV *Expression, LLVMValueRef Before) {
  return versions::expander(*A.Evolution).isSafeToExpandAt(Expression, unwrap<Instruction>(Before));
}

LLVMValueRef tightpack_scev_emit(const Analyses &A, const SCEV *Expression, LLVMValueRef Before) {
  return wrap(
      versions::expander(*A.Evolution).expandCodeFor(Expression, nullptr, unwrap<Instruction>(Before)));
}

// Alias scopes may hold for one iteration only, so this leaves them out.
bool tightpack_may_overwrite(const Analyses &A, LLVMValueRef Writer, LLVMValueRef Load) {
  const auto *Read = unwrap<LoadInst>(Load);
  AAMDNodes Types;
  Types.TBAA = Read->getAAMetadata().TBAA;
  const auto Anywhere = MemoryLocation::getBeforeOrAfter(Read->getPointerOperand(), Types);
  return isModSet(A.Aliases->getModRefInfo(unwrap<Instruction>(Writer), Anywhere));
}

bool tightpack_may_alias(const Analyses &A, LLVMValueRef First, LLVMValueRef Second) {
  return !A.Aliases->isNoAlias(MemoryLocation::get(unwrap<Instruction>(First)),
                               MemoryLocation::get(unwrap<Instruction>(Second)));
}

unsigned tightpack_vector_width(const Analyses &A) {
  return A.Target->getRegisterBitWidth(TargetTransformInfo::RGK_FixedWidthVector).getFixedValue();
}

bool tightpack_writes_memory(LLVMValueRef Of) { return unwrap<Instruction>(Of)->mayWriteToMemory(); }

bool tightpack_reads_memory(LLVMValueRef Of) { return unwrap<Instruction>(Of)->mayReadFromMemory(); }

bool tightpack_always_continues(LLVMValueRef Of) {
  return isGuaranteedToTransferExecutionToSuccessor(unwrap<Instruction>(Of));
}

bool tightpack_is_speculatable(LLVMValueRef Of) {
  return isSafeToSpeculativelyExecute(unwrap<Instruction>(Of));
}

void tightpack_forget_guarantees(LLVMValueRef Of) {
  unwrap<Instruction>(Of)->dropUBImplyingAttrsAndMetadata();
}

void tightpack_clone_blocks(LLVMBasicBlockRef *Blocks, size_t Count) {
  ValueToValueMapTy Copies;
  SmallVector<BasicBlock *> Clones;
  for (LLVMBasicBlockRef &Block : MutableArrayRef(Blocks, Count)) {
    Clones.push_back(CloneBasicBlock(unwrap(Block), Copies, ".copy", unwrap(Block)->getParent()));
    Copies[unwrap(Block)] = Clones.back();
    Block = wrap(Clones.back());
  }
  remapInstructionsInBlocks(Clones, Copies);
}

void tightpack_remark(const Loop &L, bool Done, const char *Name, const char *Message) {
  // A `for` loop in Rust starts in the standard library's iterator.
  const DILocation *Start = L.getStartLoc();
  while (Start && Start->getInlinedAt() && Start->getFilename().contains("library/core/"))
    Start = Start->getInlinedAt();
  OptimizationRemarkEmitter Remarks(L.getHeader()->getParent());
  if (Done)
    Remarks.emit(OptimizationRemark("tightpack", Name, DebugLoc(Start), L.getHeader()) << Message);
  else
    Remarks.emit(OptimizationRemarkMissed("tightpack", Name, DebugLoc(Start), L.getHeader()) << Message);
}
}
