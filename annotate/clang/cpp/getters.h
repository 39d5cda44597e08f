// Tells the pass where getters are called, so that an error about a result is on the line of the call.

#pragma once

#include "nodes.h"

#include "llvm/ADT/MapVector.h"

namespace tightpack {

class GetterCalls {
public:
  explicit GetterCalls(const ASTContext &Context) : Context(Context) {}
  void noteAccess(const FunctionDecl *Function) { IsGetter[Function] = true; }
  void visit(Stmt *&Slot, const Stmt *Parent, const FunctionDecl *Function);
  void mark(Nodes &Make);

private:
  bool isGetter(const FunctionDecl &Callee);

  const ASTContext &Context;
  // The calls that return a pointer or a reference.
  llvm::MapVector<Stmt **, const FunctionDecl *> Calls;
  // The functions whose results each function returns.
  llvm::DenseMap<const FunctionDecl *, SmallVector<const FunctionDecl *, 1>> Forwarded;
  // Whether a function names a packed member, or returns the result of one that does.
  llvm::DenseMap<const FunctionDecl *, bool> IsGetter;
};

} // namespace tightpack
