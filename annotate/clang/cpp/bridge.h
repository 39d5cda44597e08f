// Converts between LLVM's values and those of the Rust half. The build generates rust.h from ../src.

#pragma once

#include "rust.h"

#include "llvm/ADT/APSInt.h"
#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/StringExtras.h"

namespace tightpack::rust {

template <class Items> auto list(const Items &All) {
  return List<typename Items::value_type>{All.data(), All.size()};
}
template <class T> llvm::ArrayRef<T> items(List<T> All) { return {All.Start, All.Length}; }
inline Text text(llvm::StringRef String) { return {String.bytes_begin(), String.size()}; }
inline llvm::StringRef string(Text Bytes) { return llvm::toStringRef(items(Bytes)); }

inline Wide wide(const llvm::APInt &Bits) {
  const llvm::APInt All = Bits.zextOrTrunc(128);
  return {All.getRawData()[0], All.getRawData()[1]};
}

// A number that does not fit becomes the largest that does, which every check refuses too.
inline Wide number(const llvm::APSInt &Value) {
  const llvm::APInt Signed = Value.extend(std::max(129U, Value.getBitWidth() + 1));
  return wide(Signed.truncSSat(128));
}

} // namespace tightpack::rust
