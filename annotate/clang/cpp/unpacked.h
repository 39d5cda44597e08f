// The sizes and offsets that types would have if nothing were packed.

#pragma once

#include "session.h"

namespace tightpack {

// It needs the logical form. A `sizeof` that is written in a type stays the packed one.
class Unpacked {
public:
  explicit Unpacked(ASTContext &Context) : Context(Context) {}

  // In bytes.
  uint64_t size(QualType Type);
  // In bits.
  uint64_t offset(const FieldDecl &Field);

private:
  uint64_t ask(llvm::function_ref<uint64_t()> Question);

  ASTContext &Context;
  // What Clang has computed for us, apart from what it knows of the packed types.
  decltype(ASTContext::ASTRecordLayouts) Layouts;
  decltype(ASTContext::MemoizedTypeInfo) Types;
};

} // namespace tightpack
