// What the files of the MPI front end share.

#pragma once

#include "mpi.h"

#include "clang/Parse/Parser.h"

namespace tightpack::mpi {

// The attribute becomes an annotation: this, and then the members. On a free function, its one argument is a
// null pointer to the record.
inline constexpr StringRef ViewPrefix = "tightpack-mpi:";

struct Progress {
  SourceLocation FirstView;
  bool HasGlue = false;
  // In the bodies that were skipped since the last declaration at file scope.
  llvm::DenseSet<const IdentifierInfo *> SkippedNames;
};

// Of the file that this thread compiles.
inline thread_local Progress Seen;

inline bool isView(const Attr *Any) {
  const auto *Annotation = dyn_cast<AnnotateAttr>(Any);
  return Annotation && Annotation->getAnnotation().starts_with(ViewPrefix);
}

// The attributes written on a function, the latest first, and then those on its template.
SmallVector<const AnnotateAttr *> viewAttributes(const FunctionDecl &Function);

Parser &parserOf(Preprocessor &Macros);
// From now on, the parser asks `skipsBody`.
void askAboutBodies(Preprocessor &Macros);
// What only a skipped body names deserves no warning that it is unused.
void excuseSkippedNames(Sema &S);

// A name at file scope, or null.
template <class Kind> Kind *findGlobal(ASTContext &Context, StringRef Name) {
  return Context.getTranslationUnitDecl()->lookup(&Context.Idents.get(Name)).find_first<Kind>();
}

// Describes types to Rust.
class Shapes {
public:
  explicit Shapes(Session &Unit) : Unit(Unit), Context(Unit.context()) {}
  const rust::MpiShape *of(QualType Type);

private:
  const rust::MpiShape *ofNumber(QualType Type);
  const rust::MpiShape *ofRecord(QualType Type, const RecordDecl &Decl);
  const rust::MpiShape *ofUnion(const RecordDecl &Decl);
  const rust::MpiShape *ofStruct(const RecordDecl &Decl, bool IsBase);
  uint64_t size(QualType Type) const { return Context.getTypeSizeInChars(Type).getQuantity(); }

  Session &Unit;
  ASTContext &Context;
  llvm::DenseMap<const Decl *, const rust::MpiShape *> Known;
};

} // namespace tightpack::mpi
