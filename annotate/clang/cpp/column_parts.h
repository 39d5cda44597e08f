// What the files that make columns share.

#pragma once

#include "columns.h"

namespace tightpack::columns {

// Where something lies in an object: at an offset, and there in each element of the arrays around it.
struct Address {
  struct Repeat {
    uint64_t Count, Stride;
  };
  uint64_t Offset = 0;
  SmallVector<Repeat, 2> Repeats;
};

// The bytes that a column takes from each record.
struct Spot {
  // For a packed member or a bit-field, that of the struct which declares it.
  Address Outer;
  const Member *Packed = nullptr;
  // In the packed member.
  Address Inner;
  FieldDecl *BitField = nullptr;
  uint64_t Size = 0;

  Address &innermost() { return Packed ? Inner : Outer; }
  // Goes on from a struct to one of its fields.
  void enter(const Session &Unit, FieldDecl &Field);
};

// Defines `void (const void *records, size_t count, const void *values, int scatters)`, and gives its
// address.
Expr *copyFunction(Session &Unit, Nodes &Make, QualType Pointer, uint64_t RecordSize, const Spot &Where);

// The numbers that one dataset would hold, or a member that no dataset can.
struct Numbers {
  // As in `inner.x`, without and with the names of base classes.
  std::string Name, FullName;
  Spot Where;
  SmallVector<uint64_t, 2> Shape;
  QualType Type;
  // Those of a bit-field or of a bit set.
  uint64_t Bits = 0;
  // In a union, the length of the name up to the innermost one.
  std::optional<size_t> Union;
  rust::Overlap Overlap = rust::Overlap::None;
  std::string Refusal;
};

std::vector<Numbers> numbersIn(Session &Unit, const RecordDecl &Decl);

} // namespace tightpack::columns
