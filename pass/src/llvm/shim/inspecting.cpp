// What LLVM's C API lacks for debuggers: reading and changing debug types, and keeping unused data.

#include "llvm/AsmParser/Parser.h"
#include "llvm/IR/DIBuilder.h"
#include "llvm/IR/DebugInfo.h"
#include "llvm/IR/Module.h"
#include "llvm/Support/SourceMgr.h"
#include "llvm/Transforms/Utils/ModuleUtils.h"

using namespace llvm;

namespace {

LLVMMetadataRef typesOf(Module &Owner, function_ref<bool(const DIType *)> IsWanted) {
  DebugInfoFinder Finder;
  Finder.processModule(Owner);
  SmallVector<Metadata *> Found;
  copy_if(Finder.types(), std::back_inserter(Found), IsWanted);
  return wrap(MDTuple::get(Owner.getContext(), Found));
}

} // namespace

extern "C" {

// The C API has no one function for this in all releases. Prints what is wrong, if it returns null.
LLVMModuleRef tightpack_parse(LLVMContextRef Context, const char *Source) {
  SMDiagnostic Error;
  std::unique_ptr<Module> Parsed = parseAssemblyString(Source, Error, *unwrap(Context));
  if (!Parsed)
    Error.print("tightpack", errs());
  return wrap(Parsed.release());
}

void tightpack_retain(LLVMValueRef Global) {
  auto *Retained = unwrap<GlobalValue>(Global);
  appendToUsed(*Retained->getParent(), {Retained});
}

// The list of the module's types that have members.
LLVMMetadataRef tightpack_debug_composites(LLVMModuleRef Owner) {
  return typesOf(*unwrap(Owner), IsaPred<DICompositeType>);
}

LLVMMetadataRef tightpack_debug_typedefs(LLVMModuleRef Owner) {
  return typesOf(*unwrap(Owner), [](const DIType *Type) { return Type->getTag() == dwarf::DW_TAG_typedef; });
}

unsigned tightpack_debug_encoding(LLVMMetadataRef Node) {
  const auto *Basic = dyn_cast<DIBasicType>(unwrap(Node));
  return Basic ? Basic->getEncoding() : 0;
}

// The scope around a node, and its name.
LLVMMetadataRef tightpack_debug_scope(LLVMMetadataRef Node, const char **Name, size_t *Length) {
  DIScope *Outer = unwrap<DIScope>(Node)->getScope();
  const StringRef Text = Outer ? Outer->getName() : "";
  *Name = Text.begin();
  *Length = Text.size();
  return wrap(Outer);
}

LLVMMetadataRef tightpack_debug_type_argument_at(LLVMValueRef Position) {
  for (const DILocation *At = unwrap<Instruction>(Position)->getDebugLoc(); At; At = At->getInlinedAt())
    for (const DITemplateParameter *Argument : At->getScope()->getSubprogram()->getTemplateParams())
      if (Argument->getName() == "T")
        return wrap(Argument->getType());
  return nullptr;
}

LLVMMetadataRef tightpack_debug_type_of(LLVMValueRef Global) {
  SmallVector<DIGlobalVariableExpression *> Variables;
  unwrap<GlobalVariable>(Global)->getDebugInfo(Variables);
  return Variables.empty() ? nullptr : wrap(Variables.front()->getVariable()->getType());
}

LLVMMetadataRef tightpack_debug_elements(LLVMMetadataRef Node) {
  auto *Composite = dyn_cast<DICompositeType>(unwrap(Node));
  return Composite ? wrap(Composite->getRawElements()) : nullptr;
}

LLVMMetadataRef tightpack_debug_field_type(LLVMMetadataRef Node) {
  auto *Field = dyn_cast<DIDerivedType>(unwrap(Node));
  const bool IsField = Field && Field->getTag() == dwarf::DW_TAG_member && !Field->isStaticMember();
  return IsField ? wrap(Field->getBaseType()) : nullptr;
}

LLVMMetadataRef tightpack_debug_first_type_argument(LLVMMetadataRef Node) {
  auto *Composite = dyn_cast<DICompositeType>(unwrap(Node));
  if (!Composite || Composite->getTemplateParams().empty())
    return nullptr;
  return wrap(Composite->getTemplateParams()[0]->getType());
}

LLVMMetadataRef tightpack_debug_array_element(LLVMMetadataRef Node) {
  auto *Array = dyn_cast<DICompositeType>(unwrap(Node));
  return Array && Array->getTag() == dwarf::DW_TAG_array_type ? wrap(Array->getBaseType()) : nullptr;
}

// A field at the place of `Storage`. Its type is a struct with the type argument `Declared`, and bytes as its
// field.
LLVMMetadataRef tightpack_debug_overlay(LLVMModuleRef Owner, LLVMMetadataRef Storage,
                                        LLVMMetadataRef Declared, const char *Name, const char *TypeName,
                                        const char *BytesName) {
  DIBuilder Builder(*unwrap(Owner));
  auto *Place = unwrap<DIDerivedType>(Storage);
  const uint64_t Size = Place->getSizeInBits();
  auto *Byte = Builder.createBasicType("u8", 8, dwarf::DW_ATE_unsigned);
  auto *Range = Builder.getOrCreateSubrange(0, static_cast<int64_t>(Size / 8));
  auto *Bytes = Builder.createArrayType(Size, 8, Byte, Builder.getOrCreateArray({Range}));
  auto *Type =
      Builder.createStructType(nullptr, TypeName, nullptr, 0, Size, 8, DINode::FlagZero, nullptr, {});
  Type = MDNode::replaceWithDistinct(Type->clone());
  auto *Inner = Builder.createMemberType(Type, BytesName, nullptr, 0, Size, 0, 0, DINode::FlagZero, Bytes);
  auto *Argument = Builder.createTemplateTypeParameter(nullptr, "T", unwrap<DIType>(Declared), false);
  Type->replaceElements(Builder.getOrCreateArray({Inner}));
  Type->replaceTemplateParams(Builder.getOrCreateArray({Argument}).get());
  // With the record as its scope, LLVM would take the new field for the old one of that name.
  return wrap(Builder.createMemberType(nullptr, Name, nullptr, 0, Size, 0, Place->getOffsetInBits(),
                                       DINode::FlagZero, Type));
}

void tightpack_debug_set_elements(LLVMMetadataRef Node, LLVMMetadataRef List) {
  unwrap<DICompositeType>(Node)->replaceElements(unwrap<MDTuple>(List));
}
}
