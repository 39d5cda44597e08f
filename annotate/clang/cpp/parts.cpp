#include "parts.h"

#include "clang/AST/RecordLayout.h"

namespace tightpack {

const ClassTemplateSpecializationDecl *asStandard(QualType Type, StringRef Name) {
  const auto *Class = dyn_cast_or_null<ClassTemplateSpecializationDecl>(Type->getAsRecordDecl());
  return Class && Class->isInStdNamespace() && Class->getName() == Name ? Class : nullptr;
}

StringRef whyNoValue(QualType Type) {
  if (Type->isReferenceType())
    return "is a reference";
  if (Type->hasPointerRepresentation() || Type->isMemberPointerType())
    return "is a pointer";
  return Type->isArrayType() && !Type->isConstantArrayType() ? "is an array without a fixed size" : "";
}

std::pair<QualType, uint64_t> rowOf(const ASTContext &Context, QualType Type) {
  if (const ConstantArrayType *Array = Context.getAsConstantArrayType(Type))
    return {Array->getElementType(), Array->getZExtSize()};
  if (const auto *Complex = Type->getAs<ComplexType>())
    return {Complex->getElementType(), 2};
  if (const auto *Vector = Type->getAs<VectorType>(); Vector && !Type->isExtVectorBoolType())
    return {Vector->getElementType(), Vector->getNumElements()};
  if (const auto *Array = asStandard(Type, "array"))
    return {Array->getTemplateArgs()[0].getAsType(),
            Array->getTemplateArgs()[1].getAsIntegral().getZExtValue()};
  return {};
}

SmallVector<std::pair<const CXXRecordDecl *, uint64_t>> basesOf(const RecordDecl &Decl, bool IsBase) {
  SmallVector<std::pair<const CXXRecordDecl *, uint64_t>> All;
  const auto *Class = dyn_cast<CXXRecordDecl>(&Decl);
  if (!Class)
    return All;
  const ASTRecordLayout &Layout = Decl.getASTContext().getASTRecordLayout(&Decl);
  for (const CXXBaseSpecifier &Base : Class->bases())
    if (const CXXRecordDecl *Direct = Base.getType()->getAsCXXRecordDecl(); !Base.isVirtual())
      All.emplace_back(Direct, Layout.getBaseClassOffset(Direct).getQuantity());
  for (const CXXBaseSpecifier &Base : Class->vbases())
    if (const CXXRecordDecl *Shared = Base.getType()->getAsCXXRecordDecl(); !IsBase)
      All.emplace_back(Shared, Layout.getVBaseClassOffset(Shared).getQuantity());
  llvm::erase_if(All, [](const auto &Base) { return Base.first->isEmpty(); });
  return All;
}

} // namespace tightpack
