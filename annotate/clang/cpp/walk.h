// Visits each declaration and each evaluated expression for which code may be generated.
//
// Clang's own visitor follows the source as written. Code generation follows other edges: implicit
// initialisers, default arguments, the sizes in variable-length types, the helpers of OpenMP directives.

#pragma once

#include "session.h"

namespace tightpack {

class Walk {
public:
  explicit Walk(Session &Unit) : Unit(Unit) {}
  virtual ~Walk() = default;
  void walkDecl(Decl *D);

  // Called after all that a declaration holds.
  virtual void visitDecl(Decl &D) = 0;
  // Called after a node's children, and possibly more than once. The slot is where the parent keeps the node.
  virtual void visitStmt(Stmt *&Slot, Stmt *Parent) = 0;

protected:
  Session &Unit;
  // The innermost function, if any.
  FunctionDecl *Function = nullptr;
  // The slots that were made up for nodes that no parent lets us replace.
  llvm::DenseSet<Stmt **> Detached;

private:
  void walkDeclParts(Decl &D);
  void walkFunction(FunctionDecl &D);
  void walkType(QualType Type);
  void walkStmt(Stmt *&Slot, Stmt *Parent);
  void walkShared(Stmt *Node, Stmt *Parent);
  bool walkSelectedChildren(Stmt &Node);
  void walkHiddenChildren(Stmt &Node);
  void walkClause(OMPClause &Clause);

  llvm::DenseSet<const void *> Seen;
};

} // namespace tightpack
