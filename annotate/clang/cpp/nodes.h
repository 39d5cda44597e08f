// Builds the expressions that the rewriting needs, and the calls of the pass's markers.

#pragma once

#include "session.h"

namespace tightpack {

class Nodes {
public:
  explicit Nodes(Session &Unit) : Unit(Unit), Context(Unit.context()) {}

  Expr *convert(Expr *Value, QualType To, CastKind Kind) const;
  Expr *integer(uint64_t Value, QualType Type) const;
  // A literal of an array type, with exactly these bytes in it.
  Expr *bytes(StringRef Contents, QualType Type) const;
  // A `const char *`.
  Expr *string(StringRef Contents) const;
  Expr *name(ValueDecl *Named) const;
  Expr *addressOf(Expr *Object) const;
  Expr *dereference(Expr *Pointer) const;
  Expr *field(Expr *Object, bool IsArrow, FieldDecl *Field) const;
  // Also of arrays and of constants. The result is of no use.
  Expr *assign(Expr *To, Expr *Value) const;
  Expr *sequence(Expr *First, Expr *Result) const;
  Expr *zero(QualType Type) const;
  // Calls an external function that does not throw, declaring it by the types of the arguments.
  Expr *call(StringRef Symbol, QualType Result, ArrayRef<Expr *> Arguments);
  // Defines a constant global, which the given symbol names if there is one.
  VarDecl *global(StringRef Symbol, Expr *Value) const;
  // A record's descriptor, as an array literal.
  Expr *descriptorBytes(const Record &Packed) const;

  // Makes an access go through a view. It changes the node itself, which may have any number of parents.
  void redirect(MemberExpr &Access, const Member &Packed);
  // The member of an object, as an lvalue.
  Expr *view(Expr *ObjectPointer, const Member &Packed, SourceLocation Where);
  // Makes `&Record::member` the number of a view whose storage is at the offset that it has in the record.
  void redirect(UnaryOperator &MemberPointer);
  // A new object with the value of a constant variable, or what a constant reference is bound to.
  Expr *copyOf(VarDecl &Constant) const;
  // Tells the pass where a pointer or a reference is returned.
  Expr *result(Expr *Call);
  Expr *lend(Expr *Argument, bool Mutably);

  // The position of the new nodes.
  SourceLocation Position;

private:
  Expr *opaque(Expr *Pointer) const;
  Expr *site() const;
  Expr *marker(Expr *Storage, const Member &Packed);
  Expr *descriptor(const Record &Packed);

  Session &Unit;
  ASTContext &Context;
  llvm::StringMap<FunctionDecl *> Functions;
  llvm::DenseMap<const Record *, Expr *> Descriptors;
};

} // namespace tightpack
