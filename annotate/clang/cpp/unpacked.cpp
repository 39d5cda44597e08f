#include "unpacked.h"

#include "llvm/Support/SaveAndRestore.h"

namespace tightpack {

// Only its caches tell Clang that a record in the logical form is packed.
uint64_t Unpacked::ask(llvm::function_ref<uint64_t()> Question) {
  const auto SwapCaches = [&] {
    Layouts.swap(Context.ASTRecordLayouts);
    Types.swap(Context.MemoizedTypeInfo);
  };
  // Such as -Wpadded, about a layout that the program does not have.
  const llvm::SaveAndRestore Quiet(Context.getDiagnostics().SuppressAllDiagnostics, true);
  SwapCaches();
  const uint64_t Answer = Question();
  SwapCaches();
  return Answer;
}

uint64_t Unpacked::size(QualType Type) {
  return ask([&] { return Context.getTypeSize(Type) / 8; });
}

uint64_t Unpacked::offset(const FieldDecl &Field) {
  return ask([&] { return Context.getFieldOffset(&Field); });
}

} // namespace tightpack
