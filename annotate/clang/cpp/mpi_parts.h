// What the files of the MPI front end share. The types in `rust` mirror those in ../src/mpi.rs.

#pragma once

#include "mpi.h"

namespace tightpack::rust {

struct MpiShape;

struct Part {
  Text Name;
  uint64_t Offset;
  const MpiShape *Shape;
  uint64_t GroupSize;
  bool IsBase;
};

struct Group {
  uint64_t Start, Size;
};

struct Outcome {
  Text Errors, Description, Remark;
};

extern "C" {
const MpiShape *tightpack_mpi_number(Text Spelling, uint64_t Size);
const MpiShape *tightpack_mpi_integer(uint64_t Size, bool IsSigned);
const MpiShape *tightpack_mpi_array(const MpiShape *Element, uint64_t Count);
const MpiShape *tightpack_mpi_refused(Text Why);
const MpiShape *tightpack_mpi_struct(List<Part> Parts, uint64_t Size);
bool tightpack_mpi_can_send(const MpiShape *Shape);
Group tightpack_mpi_group(const Record *Layout, size_t Member);
Outcome tightpack_mpi_view(Text RecordName, Text Name, const MpiShape *Shape, Text Members);
Text tightpack_mpi_glue();
}

} // namespace tightpack::rust

namespace tightpack::mpi {

// The attribute becomes an annotation: this, and then the members. On a free function, its one argument is a
// null pointer to the record.
inline constexpr StringRef ViewPrefix = "tightpack-mpi:";

struct Progress {
  SourceLocation FirstView;
  bool HasGlue = false;
};

// Of the file that this thread compiles.
inline thread_local Progress Seen;

inline bool isView(const Attr *Any) {
  const auto *Annotation = dyn_cast<AnnotateAttr>(Any);
  return Annotation && Annotation->getAnnotation().starts_with(ViewPrefix);
}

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
