#include "nodes.h"
#include "records.h"

#include "llvm/ADT/SmallVectorExtras.h"

namespace tightpack {

Expr *Nodes::convert(Expr *Value, QualType To, CastKind Kind) const {
  return ImplicitCastExpr::Create(Context, To, Kind, Value, nullptr, VK_PRValue, {});
}

Expr *Nodes::integer(uint64_t Value, QualType Type) const {
  return IntegerLiteral::Create(Context, llvm::APInt(Context.getIntWidth(Type), Value), Type, Position);
}

Expr *Nodes::bytes(StringRef Contents, QualType Type) const {
  return StringLiteral::Create(Context, Contents, StringLiteralKind::Ordinary, false, Type, Position);
}

Expr *Nodes::string(StringRef Contents) const {
  const QualType Array = Context.getStringLiteralArrayType(Context.CharTy, Contents.size());
  return convert(bytes(Contents, Array), Context.getArrayDecayedType(Array), CK_ArrayToPointerDecay);
}

Expr *Nodes::name(ValueDecl *Named) const {
  return DeclRefExpr::Create(Context, {}, {}, Named, false, Position, Named->getType().getNonReferenceType(),
                             VK_LValue);
}

Expr *Nodes::addressOf(Expr *Object) const {
  return UnaryOperator::Create(Context, Object, UO_AddrOf, Context.getPointerType(Object->getType()),
                               VK_PRValue, OK_Ordinary, Position, false, {});
}

Expr *Nodes::dereference(Expr *Pointer) const {
  return UnaryOperator::Create(Context, Pointer, UO_Deref, Pointer->getType()->getPointeeType(), VK_LValue,
                               OK_Ordinary, Position, false, {});
}

Expr *Nodes::field(Expr *Object, bool IsArrow, FieldDecl *Field) const {
  MemberExpr *Access =
      MemberExpr::CreateImplicit(Context, Object, IsArrow, Field, Field->getType(), VK_LValue, OK_Ordinary);
  Access->setMemberLoc(Position);
  return Access;
}

Expr *Nodes::assign(Expr *To, Expr *Value) const {
  return BinaryOperator::Create(Context, To, Value, BO_Assign, To->getType().getUnqualifiedType(), VK_PRValue,
                                OK_Ordinary, Position, {});
}

Expr *Nodes::sequence(Expr *First, Expr *Result) const {
  return BinaryOperator::Create(Context, First, Result, BO_Comma, Result->getType(), Result->getValueKind(),
                                OK_Ordinary, Position, {});
}

Expr *Nodes::zero(QualType Type) const { return new (Context) ImplicitValueInitExpr(Type); }

Expr *Nodes::call(StringRef Symbol, QualType Result, ArrayRef<Expr *> Arguments) {
  FunctionDecl *&Callee = Functions[Symbol];
  if (!Callee) {
    const auto Types =
        llvm::map_to_vector(Arguments, [](const Expr *Argument) { return Argument->getType(); });
    Callee =
        FunctionDecl::Create(Context, Context.getTranslationUnitDecl(), {}, {}, &Context.Idents.get(Symbol),
                             Context.getFunctionType(Result, Types, {}), nullptr, SC_Extern);
    Callee->setParams(llvm::map_to_vector(Types, [&](QualType Type) {
      return ParmVarDecl::Create(Context, Callee, {}, {}, nullptr, Type, nullptr, SC_None, nullptr);
    }));
    Callee->addAttr(AsmLabelAttr::CreateImplicit(Context, Symbol));
    Callee->addAttr(NoThrowAttr::CreateImplicit(Context));
    Callee->addAttr(NoDebugAttr::CreateImplicit(Context));
  }
  Expr *Pointer = convert(name(Callee), Context.getPointerType(Callee->getType()), CK_FunctionToPointerDecay);
  return CallExpr::Create(Context, Pointer, Arguments, Result, VK_PRValue, Position, {});
}

VarDecl *Nodes::global(StringRef Symbol, Expr *Value) const {
  auto *Variable =
      VarDecl::Create(Context, Context.getTranslationUnitDecl(), Position, Position,
                      &Context.Idents.get(Symbol), Value->getType().withConst(), nullptr, SC_Static);
  Variable->setInit(Value);
  Variable->setImplicit();
  Variable->addAttr(AsmLabelAttr::CreateImplicit(Context, Symbol));
  Variable->addAttr(NoDebugAttr::CreateImplicit(Context));
  Variable->addAttr(DisableSanitizerInstrumentationAttr::CreateImplicit(Context));
  Unit.Synthesized.push_back(Variable);
  return Variable;
}

Expr *Nodes::opaque(Expr *Pointer) const {
  const bool IsGeneric = Pointer->getType()->getPointeeType().getAddressSpace() == LangAS::Default;
  return convert(Pointer, Context.VoidPtrTy, IsGeneric ? CK_BitCast : CK_AddressSpaceConversion);
}

Expr *Nodes::descriptorBytes(const Record &Packed) const {
  const StringRef Bytes = rust::string(tightpack_descriptor(Packed.Layout));
  return bytes(Bytes, byteArray(Context, Bytes.size()));
}

Expr *Nodes::descriptor(const Record &Packed) {
  Expr *&Known = Descriptors[&Packed];
  if (Known)
    return Known;
  Expr *Array = descriptorBytes(Packed);
  // A literal costs its length at each use. But a variable would exist on the host alone.
  if (!isForDevice(Context))
    Array = name(global(("__tightpack_descriptor." + Twine(Descriptors.size())).str(), Array));
  return Known = opaque(addressOf(Array));
}

Expr *Nodes::site() const {
  const SourceManager &Sources = Context.getSourceManager();
  const PresumedLoc Site = Sources.getPresumedLoc(Sources.getFileLoc(Position));
  return opaque(string(
      (Twine(Site.getFilename()) + ":" + Twine(Site.getLine()) + ":" + Twine(Site.getColumn())).str()));
}

Expr *Nodes::marker(Expr *Storage, const Member &Packed) {
  return call("__tightpack_view", Context.VoidPtrTy,
              {Storage, descriptor(*Packed.Owner), integer(Packed.Index, Context.IntTy), site()});
}

Expr *Nodes::result(Expr *Call) {
  Position = Call->getExprLoc();
  if (Call->isGLValue())
    return dereference(result(addressOf(Call)));
  return convert(call("__tightpack_result", Context.VoidPtrTy, {opaque(Call), site()}), Call->getType(),
                 CK_BitCast);
}

void Nodes::redirect(UnaryOperator &MemberPointer) {
  const ValueDecl *Named = cast<DeclRefExpr>(MemberPointer.getSubExpr())->getDecl();
  const Member &Packed = *Unit.member(Named);
  Position = MemberPointer.getOperatorLoc();
  // The member may lie in an anonymous struct.
  const uint64_t Offset =
      Context.getFieldOffset(Named) - Context.getFieldOffset(Packed.Field) + Packed.Owner->StorageOffset;
  const QualType Number = Context.getPointerDiffType();
  Expr *View = marker(convert(integer(Offset / 8, Number), Context.VoidPtrTy, CK_IntegralToPointer), Packed);
  MemberPointer.setOpcode(UO_Extension);
  MemberPointer.setSubExpr(
      convert(convert(View, Number, CK_PointerToIntegral), MemberPointer.getType(), CK_NoOp));
}

Expr *Nodes::copyOf(VarDecl &Constant) const {
  if (Constant.getType()->isReferenceType())
    return Constant.getInit();
  return new (Context)
      CompoundLiteralExpr(Constant.getLocation(), Context.getTrivialTypeSourceInfo(Constant.getType()),
                          Constant.getType(), VK_LValue, Constant.getInit(), false);
}

void Nodes::redirect(MemberExpr &Access, const Member &Packed) {
  Position = Access.getMemberLoc().isValid() ? Access.getMemberLoc() : Packed.Field->getLocation();
  Expr *Storage = field(Access.getBase(), Access.isArrow(), Packed.Owner->Storage);
  Storage->setType(Context.getAddrSpaceQualType(Storage->getType(), Access.getType().getAddressSpace()));
  Expr *View = marker(opaque(addressOf(Storage)), Packed);
  FieldDecl *Field = Packed.StandIn;
  QualType Holder = declaredType(Field->getParent());
  if (Context.getBaseElementType(Access.getType()).isVolatileQualified())
    Holder.addVolatile();
  Access.setBase(convert(View, Context.getPointerType(Holder), CK_BitCast));
  Access.setArrow(true);
  Access.MemberDecl = Field;
}

Expr *Nodes::view(Expr *ObjectPointer, const Member &Packed, SourceLocation Where) {
  auto *Access = MemberExpr::CreateImplicit(Context, ObjectPointer, true, Packed.Field, Packed.Natural,
                                            VK_LValue, OK_Ordinary);
  Access->setMemberLoc(Where);
  redirect(*Access, Packed);
  return Access;
}

Expr *Nodes::lend(Expr *Argument, bool Mutably) {
  Position = Argument->getExprLoc();
  if (Argument->isPRValue())
    return addressOf(lend(dereference(Argument), Mutably));
  const QualType Type = Argument->getType();
  Expr *Size = integer(Context.getTypeSizeInChars(Type).getQuantity(), Context.LongLongTy);
  Expr *Lent = call(Mutably ? "__tightpack_lend_mut" : "__tightpack_lend", Context.VoidPtrTy,
                    {opaque(addressOf(Argument)), Size});
  return dereference(convert(Lent, Context.getPointerType(Type), CK_BitCast));
}

} // namespace tightpack
