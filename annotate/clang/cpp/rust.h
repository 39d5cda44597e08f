// The Rust half of the front end. Each type mirrors the one of the same name in ../src, which documents it.

#pragma once

#include "llvm/ADT/APSInt.h"
#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/StringRef.h"

namespace tightpack::rust {

template <class T> struct List {
  const T *Start;
  size_t Length;
};
using Text = List<char>;

template <class Items> auto list(const Items &All) {
  return List<typename Items::value_type>{All.data(), All.size()};
}
inline Text text(llvm::StringRef String) { return {String.data(), String.size()}; }
inline llvm::StringRef string(Text Bytes) { return {Bytes.Start, Bytes.Length}; }

struct Wide {
  uint64_t Low, High;
};

inline Wide wide(const llvm::APInt &Bits) {
  const llvm::APInt All = Bits.zextOrTrunc(128);
  return {All.getRawData()[0], All.getRawData()[1]};
}

// A number that does not fit becomes the largest that does, which every check refuses too.
inline Wide number(const llvm::APSInt &Value) {
  const llvm::APInt Signed = Value.extend(std::max(129U, Value.getBitWidth() + 1));
  return wide(Signed.truncSSat(128));
}

struct Argument {
  bool IsInteger;
  Wide Integer;
  Text Word;
};

struct Annotation {
  Text Name;
  List<Argument> Arguments;
};

enum class Leaf : uint8_t { Other, Bool, Signed, Unsigned, Enum, Bitset, Binary32, Binary64, X87, Binary128 };
enum class Obstacle : uint8_t {
  None,
  InUnion,
  BitField,
  Aligned,
  Atomic,
  MixedClass,
  ComplexClass,
  Flags,
  Bitsets
};

struct Field {
  Text Name;
  List<Annotation> Annotations;
  Obstacle Hindrance;
  Leaf Element;
  uint64_t Size, Count, Bits;
  List<Wide> Enumerators;
};

struct RecordBuilder;
struct Record;

struct Plain {
  Text Name;
  uint64_t Offset, Size;
};

struct Packed {
  Text Name, DeclaredType, File;
  uint64_t Line;
};

struct Outline {
  const Record *Layout;
  Text Name, File;
  uint64_t Line, Size, NaturalSize, Align, StorageOffset;
  List<Plain> PlainMembers;
  List<Packed> PackedMembers;
};

struct Binding {
  bool IsParameter, IsConst, IsGeneric, IsClass, CalleeBelongsToClass, CalleeIsStandard, CalleeMayKeep;
};

enum class Verdict : uint8_t { Follow, Lend, LendMutably, Refuse };

enum class Misuse : uint8_t {
  Address,
  Decay,
  MutableReference,
  LastingReference,
  Returned,
  Offset,
  MemberPointer,
  Assembly,
  Atomic,
  Clause,
  ImplicitMap,
  Count,
  Redefinition,
  StaticAddress,
  Overlay,
  ConstantBitCast
};

struct Refusal {
  Text Error, Remedy;
};

extern "C" {
RecordBuilder *tightpack_begin_record();
Text tightpack_add_member(RecordBuilder *Builder, const Field *Member);
Text tightpack_finish_record(RecordBuilder *Builder, Text Name, const Record **Result);
uint64_t tightpack_storage_size(const Record *Layout);
uint64_t tightpack_member_bits(const Record *Layout, size_t Member);
uint64_t tightpack_member_start(const Record *Layout, size_t Member);
Text tightpack_descriptor(const Record *Layout);
Wide tightpack_stored_value(const Record *Layout, size_t Member, Wide Native);
bool tightpack_store_constant(const Record *Layout, size_t Member, uint64_t Index, Wide Native,
                              char *Storage);
Text tightpack_layout_note(const Outline *Whole);
Text tightpack_report(Text Path, const Outline *Whole);
Verdict tightpack_judge(const Binding *Reference);
Refusal tightpack_refusal(Misuse Kind, Text Name, Text DeclaredType);
}

} // namespace tightpack::rust
