// Tells which expressions designate a packed member, or a part of one.

#pragma once

#include "session.h"

namespace tightpack {

struct Place {
  const Member *Packed = nullptr;
  // False for what a call returns, which may or may not be one of its arguments.
  bool IsCertain = true;

  explicit operator bool() const { return Packed != nullptr; }
};

class Places {
public:
  explicit Places(const Session &Unit) : Unit(Unit) {}
  // Where an lvalue or an xvalue lies.
  Place of(const Expr *Value);
  // Where a pointer leads.
  Place behind(const Expr *Pointer);

private:
  Place ofName(const ValueDecl *Name);
  Place ofResult(const CallExpr &Call);

  const Session &Unit;
  // The same expression is asked about once for each that is built on it.
  llvm::DenseMap<const void *, Place> Known;
};

} // namespace tightpack
