// Takes a type apart, alike for MPI datatypes and for files.

#pragma once

#include "session.h"

namespace tightpack {

// The instance of a template of the standard library with this name, or null.
const ClassTemplateSpecializationDecl *asStandard(QualType Type, StringRef Name);
// Why the bytes of such a member mean nothing to another process, as in "is a pointer". Empty if they may.
StringRef whyNoValue(QualType Type);
// The element of an array, a `std::array`, a vector or a complex number, and how many it has. Else a null
// type.
std::pair<QualType, uint64_t> rowOf(const ASTContext &Context, QualType Type);
// The bases that are not empty, with their offsets. Only a complete object knows where its virtual bases lie.
SmallVector<std::pair<const CXXRecordDecl *, uint64_t>> basesOf(const RecordDecl &Decl, bool IsBase);

} // namespace tightpack
