// Checks what is done with each packed member, and finds the arguments that a callee may get as a copy.

#pragma once

#include "places.h"

#include "llvm/ADT/MapVector.h"

namespace tightpack {

class Uses {
public:
  explicit Uses(Session &Unit) : Unit(Unit), Where(Unit) {}
  void check(Stmt &Node);
  void check(VarDecl &Variable);
  void check(const RecordDecl &Decl);
  // `offsetof` mostly stands where no code is generated: in types and assertions.
  void checkOffsets();

  Session &Unit;
  Places Where;
  // The arguments to lend, and whether the callee may write them.
  llvm::MapVector<Stmt **, bool> Loans;

private:
  void refuseIfPacked(const Expr *Value, rust::Misuse Kind);
  void checkAlignment(const RecordDecl &Decl);
  void checkOverlay(QualType Struct, QualType Other, SourceLocation At);
  void checkCall(Expr &Call, const FunctionDecl *Callee, QualType CalleeType,
                 MutableArrayRef<Stmt *> Arguments);
  void checkArgument(Stmt *&Slot, const Expr &Call, const FunctionDecl *Callee, rust::Binding Reference);
  void checkDirective(OMPExecutableDirective &Directive);
};

} // namespace tightpack
