// The kinds of hazard. Each gathers facts from the nodes that it is shown, and Rust judges them.

#pragma once

#include "unpacked.h"

#include "clang/AST/StmtOpenMP.h"
#include "llvm/ADT/SetVector.h"

namespace tightpack::hazards {

// Reports each position once, unless it lies in a system header or the user has silenced it.
class Reporter {
public:
  explicit Reporter(Session &Unit) : Unit(Unit), Engine(Unit.Compiler.getDiagnostics()) {}

  // An empty message is none. It says whether it has printed one, which notes may then follow.
  bool warn(SourceLocation Where, rust::Text Message);
  void remark(SourceLocation Where, rust::Text Message);
  std::string nameOf(QualType Type) const;

private:
  bool isWanted(SourceLocation Where, rust::Text Message);

  Session &Unit;
  DiagnosticsEngine &Engine;
  llvm::DenseSet<SourceLocation> Reported;
};

// `sizeof(Record) / sizeof(double)`.
class Divisions {
public:
  Divisions(Session &Unit, Unpacked &Before) : Unit(Unit), Before(Before) {}
  void see(const BinaryOperator &Operator, const Decl *Function);
  void report(Reporter &Out);

private:
  struct Division {
    const BinaryOperator *Operator;
    const Decl *Function;
    QualType Type;
    uint64_t Factor, Divisor;
    bool DivisorIsSize;
  };

  std::optional<Division> read(const BinaryOperator &Operator, const Decl *Function) const;

  Session &Unit;
  Unpacked &Before;
  std::vector<Division> Quotients, Remainders;
  llvm::DenseSet<const Expr *> Incremented;
};

// Two names for the same bytes, of which packing has moved one.
class Overlays {
public:
  Overlays(Session &Unit, Unpacked &Before) : Unit(Unit), Context(Unit.context()), Before(Before) {}
  void see(const RecordDecl &Decl);
  void see(const BinaryOperator &Operator);
  void see(const MemberExpr &Access);
  void see(const InitListExpr &List);
  void report(Reporter &Out);

private:
  std::pair<uint64_t, uint64_t> placeOf(const FieldDecl &Field) const;
  bool hasMoved(QualType Type, uint64_t Bits);
  rust::Overlay compareWithNumbers(QualType Struct, const FieldDecl &Cover);
  rust::Overlay compareWithStruct(const RecordDecl &Struct, const RecordDecl &Cover) const;
  void report(Reporter &Out, const FieldDecl &Struct, const FieldDecl &Cover);
  void reportEmptyArray(Reporter &Out, const Record &Packed) const;

  Session &Unit;
  ASTContext &Context;
  Unpacked &Before;
  llvm::SetVector<const RecordDecl *> Unions;
  llvm::DenseSet<const RecordDecl *> BesideTag;
  llvm::DenseSet<const Expr *> Cleared;
  // The first use of each member of a union.
  llvm::DenseMap<const FieldDecl *, SourceLocation> Uses;
};

// Raw bytes that reach a record from a file or from another struct.
void checkTransfer(Session &Unit, Reporter &Out, const CallExpr &Call);
void checkTransfer(Session &Unit, Reporter &Out, const CastExpr &Cast);

// Threads that write elements of one array, which share their bytes.
void checkThreads(Session &Unit, Reporter &Out, const OMPExecutableDirective &Directive);

inline std::optional<uint64_t> constantOf(const ASTContext &Context, const Expr &Value) {
  Expr::EvalResult Result;
  if (Value.isInstantiationDependent() || !Value.EvaluateAsInt(Result, Context))
    return std::nullopt;
  return Result.Val.getInt().getLimitedValue();
}

inline bool isSizeOf(const Stmt &Node) {
  const auto *Trait = dyn_cast<UnaryExprOrTypeTraitExpr>(&Node);
  return Trait && Trait->getKind() == UETT_SizeOf;
}

// The type of the first base or member of a struct, or of the elements of an array. Null for other types.
QualType firstPart(QualType Type);

} // namespace tightpack::hazards
