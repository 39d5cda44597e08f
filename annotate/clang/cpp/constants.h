// Values that Clang has computed at compile time, which are in the logical form.

#pragma once

#include "session.h"

namespace tightpack {

// From best to worst. An address has no bits before the program is linked.
enum class Encoded : uint8_t { Exactly, UnlikeStore, Address };

// Writes the value of one member into storage that is still zero there.
Encoded encodeConstant(const Member &Packed, const APValue &Value, std::string &Storage);
// Cuts the packed floats in a value to what a store would keep.
void roundConstant(Session &Unit, QualType Type, APValue &Value);
// Converts a value to the physical form. Converting it again changes nothing.
void makeConstantPhysical(Session &Unit, QualType Type, APValue &Value, SourceLocation Where);
// A packed member to which a pointer or a reference in the value leads, or null.
const Member *packedTarget(const Session &Unit, const APValue &Value);

} // namespace tightpack
