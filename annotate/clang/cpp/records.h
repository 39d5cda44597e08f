// Finds annotated records, and switches them between their logical and their physical form.

#pragma once

#include "session.h"

namespace tightpack {

// Lays a record out in its physical form. Clang caches that, so `sizeof` is packed from here on.
void packRecord(Session &Unit, RecordDecl &Decl);
// Attributes behind the closing brace arrive after `packRecord`.
void applyTrailingAttributes(Session &Unit, const RecordDecl &Decl);
// For good. Sema must be done.
void makePhysical(Session &Unit);

QualType byteArray(const ASTContext &Context, uint64_t Size);
// The same in every file.
std::string nameOf(const RecordDecl &Decl);
FieldDecl *lastField(const RecordDecl &Decl);
// Whether it is an array that is declared with `[]` or `[0]`.
bool hasNoElements(const FieldDecl &Field);

} // namespace tightpack
