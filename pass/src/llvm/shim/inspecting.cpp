// Keeps unused data in a program, for which LLVM's C API has no call.

#include "llvm/IR/GlobalValue.h"
#include "llvm/Transforms/Utils/ModuleUtils.h"

extern "C" void tightpack_retain(LLVMValueRef Global) {
  auto *Retained = llvm::unwrap<llvm::GlobalValue>(Global);
  llvm::appendToUsed(*Retained->getParent(), {Retained});
}
