// What packing a struct type in plain IR needs, and LLVM's C API lacks.

#include "versions.h"

#include "llvm/Analysis/AssumptionCache.h"
#include "llvm/Analysis/ConstantFolding.h"
#include "llvm/Analysis/LazyValueInfo.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/Analysis/ScalarEvolution.h"
#include "llvm/Analysis/TargetLibraryInfo.h"
#include "llvm/BinaryFormat/Dwarf.h"
#include "llvm/IR/DebugInfo.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/ReplaceConstant.h"

using namespace llvm;

namespace {

// The analyses that bound the integers of one function.
struct Bounds {
  TargetLibraryInfoImpl Target;
  TargetLibraryInfo Library;
  AssumptionCache Assumptions;
  DominatorTree Dominators;
  LoopInfo Loops;
  ScalarEvolution Evolution;
  LazyValueInfo Conditions;

  explicit Bounds(Function &F)
      : Target(Triple(F.getParent()->getTargetTriple())), Library(Target), Assumptions(F), Dominators(F),
        Loops(Dominators), Evolution(F, Library, Assumptions, Dominators, Loops),
        Conditions(versions::lazyValues(F, Assumptions)) {}
};

} // namespace

extern "C" {

void *tightpack_bounds_create(LLVMValueRef Owner) { return new Bounds(*unwrap<Function>(Owner)); }

void tightpack_bounds_destroy(void *Analyses) { delete static_cast<Bounds *>(Analyses); }

void tightpack_bounds_of(void *Analyses, LLVMValueRef Number, LLVMValueRef At, int64_t *Ends) {
  auto &Known = *static_cast<Bounds *>(Analyses);
  // LLVM can only be asked where the number exists.
  auto *Where = unwrap<Instruction>(At);
  if (!Known.Dominators.dominates(unwrap(Number), Where))
    Where = unwrap<Instruction>(Number);
  const ConstantRange Range =
      Known.Evolution.getSignedRange(Known.Evolution.getSCEV(unwrap(Number)))
          .intersectWith(Known.Conditions.getConstantRange(unwrap(Number), Where, true),
                         ConstantRange::Signed);
  Ends[0] = Range.getSignedMin().getSExtValue();
  Ends[1] = Range.getSignedMax().getSExtValue();
}

void tightpack_expand_constant_users(LLVMValueRef *Constants, unsigned Count) {
  convertUsersOfConstantsToInstructions(ArrayRef(unwrap<Constant>(Constants, Count), Count));
}

LLVMValueRef tightpack_read_constant(LLVMModuleRef Owner, LLVMValueRef Whole, LLVMTypeRef Part,
                                     uint64_t Offset) {
  return wrap(ConstantFoldLoadFromConst(unwrap<Constant>(Whole), unwrap(Part), APInt(64, Offset),
                                        unwrap(Owner)->getDataLayout()));
}

void tightpack_rename_struct(LLVMTypeRef Struct, const char *Name) {
  unwrap<StructType>(Struct)->setName(Name);
}

void tightpack_set_slot_type(LLVMValueRef Slot, LLVMTypeRef Contents) {
  unwrap<AllocaInst>(Slot)->setAllocatedType(unwrap(Contents));
}

// This changes the variable's type too.
void tightpack_replace_contents(LLVMValueRef Global, LLVMValueRef Contents) {
  versions::replaceContents(*unwrap<GlobalVariable>(Global), unwrap<Constant>(Contents));
}

void tightpack_drop_poison_flags(LLVMValueRef Operation) {
  unwrap<Instruction>(Operation)->dropPoisonGeneratingAnnotations();
}

void tightpack_erase_named_list(LLVMModuleRef Owner, const char *Name) {
  if (NamedMDNode *List = unwrap(Owner)->getNamedMetadata(Name))
    List->eraseFromParent();
}

void tightpack_visit_debug_types(LLVMModuleRef Owner, void *State, void (*Visit)(void *, LLVMMetadataRef)) {
  DebugInfoFinder Finder;
  Finder.processModule(*unwrap(Owner));
  for (DIType *Type : Finder.types())
    Visit(State, wrap(Type));
}

// Null for a type that is not defined by another one.
LLVMMetadataRef tightpack_debug_base(LLVMMetadataRef Type) {
  if (auto *Derived = dyn_cast<DIDerivedType>(unwrap(Type)))
    return wrap(Derived->getBaseType());
  auto *Composite = dyn_cast<DICompositeType>(unwrap(Type));
  return Composite ? wrap(Composite->getBaseType()) : nullptr;
}

LLVMMetadataRef tightpack_debug_owner(LLVMMetadataRef Member) {
  return wrap(dyn_cast_or_null<DIType>(unwrap<DIType>(Member)->getScope()));
}

bool tightpack_debug_is_bool(LLVMMetadataRef Type) {
  auto *Basic = dyn_cast<DIBasicType>(unwrap(Type));
  return Basic && Basic->getEncoding() == dwarf::DW_ATE_boolean;
}

bool tightpack_debug_enumerator(LLVMMetadataRef Enum, unsigned Index, uint64_t *Bits, bool *IsSigned) {
  const DINodeArray All = unwrap<DICompositeType>(Enum)->getElements();
  auto *Found = Index < All.size() ? dyn_cast<DIEnumerator>(All[Index]) : nullptr;
  if (!Found)
    return false;
  *IsSigned = !Found->isUnsigned();
  *Bits = (*IsSigned ? Found->getValue().sextOrTrunc(64) : Found->getValue().zextOrTrunc(64)).getZExtValue();
  return true;
}
}
