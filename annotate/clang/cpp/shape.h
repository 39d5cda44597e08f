// Flattens a member's type into a row of equal elements.

#pragma once

#include "session.h"

namespace tightpack {

struct Shape {
  rust::Obstacle Hindrance = rust::Obstacle::None;
  rust::Leaf Element = rust::Leaf::Other;
  uint64_t Size = 0, Count = 1;
  // Of a bit set.
  uint64_t Bits = 0;
  std::vector<rust::Wide> Enumerators;
};

Shape shapeOf(Session &Unit, const FieldDecl &Field);
// The kind of a number. An enum counts as its integer type.
rust::Leaf leafOf(Session &Unit, QualType Number);

} // namespace tightpack
