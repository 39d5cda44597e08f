// What the front end knows about one translation unit.
//
// A record has two forms. Sema sees the logical one, exactly as written, though with the size of the physical
// one. Code generation sees the physical one: each packed member is an empty slot, and one more field is the
// storage. That is the last, unless the record ends in a flexible array.

#pragma once

#include "bridge.h"
#include "versions.h"

#include "clang/AST/ASTContext.h"
#include "clang/AST/Attr.h"
#include "clang/AST/ExprCXX.h"
#include "clang/Frontend/CompilerInstance.h"
#include "clang/Sema/Sema.h"

#include <deque>

namespace tightpack {
using namespace clang;

inline constexpr StringRef AnnotationPrefix = "tightpack.";

inline bool isForDevice(const ASTContext &Context) {
  return Context.getLangOpts().CUDAIsDevice || Context.getLangOpts().OpenMPIsTargetDevice;
}

// Whether it belongs to the standard library.
inline bool isStandard(const Decl &Callee) {
  for (const DeclContext *Scope = Callee.getDeclContext(); Scope; Scope = Scope->getParent())
    if (Scope->isStdNamespace())
      return true;
  return false;
}

struct Record;

struct Member {
  Record *Owner;
  FieldDecl *Field;
  // The declared type. The field has it only in the logical form.
  QualType Natural;
  // Its position among the packed members.
  unsigned Index;
  uint64_t ElementSize;
  // The only field of a struct that holds the member alone. Views point to such a struct.
  FieldDecl *StandIn = nullptr;
  // The field's type in the physical form: an array of no such structs, without alignment, in which debuggers
  // find the declared type.
  QualType Slot = QualType();
  // Where that array lies, in bits.
  uint64_t SlotOffset = 0;

  bool isAtomic() const;
};

struct Record {
  RecordDecl *Decl = nullptr;
  std::string Name;
  // Null if packing is off, and then it has no members either.
  const rust::Record *Layout = nullptr;
  std::vector<Member> Members;
  FieldDecl *Storage = nullptr;
  // In bits.
  uint64_t StorageOffset = 0;
  // The last member, if it is a flexible array or ends in one. The storage lies in front of it.
  FieldDecl *Flexible = nullptr;
};

inline bool Member::isAtomic() const { return tightpack_member_is_atomic(Owner->Layout, Index); }

struct Options {
  bool Enabled = true;
  bool LayoutCheck = true;
  // Packing is off, and the plugin is there for the layout check alone. `-fpass-plugin=` overrides this.
  bool OnlyCompares = false;
  std::string ReportPath;
};

class Session {
public:
  Session(CompilerInstance &Compiler, Options Flags);
  ~Session();
  // The session of the file that this thread compiles, if any.
  static Session *current();

  CompilerInstance &Compiler;
  const Options Flags;
  std::deque<Record> Records;
  // Once this is set, code generation waits until the whole file is parsed and rewritten.
  bool HoldsCodeGeneration = false;
  // Whether the file has used TIGHTPACK_COLUMN or an HDF5 macro.
  bool HasColumns = false;
  // Declarations of our own, which code generation gets before those that it waited for.
  std::vector<Decl *> Synthesized;
  // The static constants that point to a packed member, each with one such member. They are built anew at
  // each use.
  llvm::DenseMap<const VarDecl *, const Member *> MemberPointerTables;

  ASTContext &context() const { return Compiler.getASTContext(); }
  void add(Record New);
  Record *record(const RecordDecl *Decl) const;
  const Member *member(const Decl *Field) const;
  // A packed member somewhere inside an object of this type, or null.
  const Member *packedInside(QualType Type);

  void error(SourceLocation Where, const Twine &Message) const;
  void note(SourceLocation Where, const Twine &Message) const;
  void refuse(SourceLocation Where, rust::Misuse Kind, const Member &Packed);

private:
  llvm::DenseMap<const Decl *, Record *> ByDecl;
  llvm::DenseMap<const Decl *, const Member *> ByField;
  llvm::DenseMap<const Decl *, const Member *> Inside;
  llvm::DenseSet<SourceLocation> Refused;
};

} // namespace tightpack
