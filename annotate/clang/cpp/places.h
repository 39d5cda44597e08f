// Tells which expressions designate a packed member, or a part of one, and which may.

#pragma once

#include "session.h"

namespace tightpack {

struct Place {
  const Member *Packed = nullptr;
  // False for what a pointer or a reference leads to. `Packed` is then some member that has such an object.
  bool IsCertain = true;

  explicit operator bool() const { return Packed != nullptr; }
  bool isKnown() const { return Packed != nullptr && IsCertain; }
};

class Places {
public:
  explicit Places(const Session &Unit);
  // Where an lvalue or an xvalue lies.
  Place of(const Expr *Value);
  // Where a pointer leads.
  Place behind(const Expr *Pointer);

private:
  void addParts(QualType Type, const Member &Packed);
  Place anywhere(QualType Type) const;
  Place ofName(const ValueDecl *Name);

  const Session &Unit;
  // The types of the members, and of all that lies in them.
  llvm::DenseMap<const Type *, const Member *> Parts;
  // A reference is asked about at each of its uses.
  llvm::DenseMap<const VarDecl *, Place> Known;
};

} // namespace tightpack
