// Finds the calls and casts that fill a packed record with bytes from a file, or from a struct of another
// type.

#include "hazard_parts.h"

namespace tightpack::hazards {
namespace {

// What a pointer leads to, before any cast to bytes and without the array around it.
QualType targetOf(const ASTContext &Context, const Expr &Pointer) {
  const Expr &Bare = *Pointer.IgnoreParens();
  const QualType Pointee = Bare.getType()->getPointeeType();
  if (Pointee.isNull() || !(Pointee->isVoidType() || Pointee->isCharType() || Pointee->isStdByteType()))
    return Pointee.isNull() ? Pointee : Context.getBaseElementType(Pointee);
  const auto *Cast = dyn_cast<CastExpr>(&Bare);
  return Cast ? targetOf(Context, *Cast->getSubExpr()) : QualType();
}

bool startsWith(const ASTContext &Context, QualType Whole, QualType Part) {
  return !Whole.isNull() &&
         (Context.hasSameUnqualifiedType(Whole, Part) || startsWith(Context, firstPart(Whole), Part));
}

// Whether it is a struct with members of its own, and no mere room for bytes or numbers.
bool hasMembers(QualType Type) {
  const RecordDecl *Decl = Type.isNull() ? nullptr : Type->getAsRecordDecl();
  if (!Decl || !Decl->getDefinition() || Decl->isUnion() || firstPart(Type).isNull())
    return false;
  const QualType First = firstPart(Type);
  const bool IsWrapper = fieldCount(*Decl) <= 1 && First->isArrayType();
  return !IsWrapper || hasMembers(Decl->getASTContext().getBaseElementType(First));
}

void checkCopy(Session &Unit, Reporter &Out, SourceLocation Where, QualType To, QualType From) {
  const Member *InTo = Unit.packedInside(To), *InFrom = Unit.packedInside(From);
  if (InTo == InFrom || !hasMembers(To) || !hasMembers(From))
    return;
  // C derives one struct from another by making that its first member.
  if (startsWith(Unit.context(), To, From) || startsWith(Unit.context(), From, To))
    return;
  Out.remark(Where, tightpack_copy_hazard(rust::text(Out.nameOf(To)), rust::text(Out.nameOf(From)), InTo));
}

// The name under which Rust knows a function of a library, such as `fread` or `std::basic_istream::read`.
std::string libraryName(const FunctionDecl &Callee) {
  if (!Callee.getIdentifier())
    return "";
  if (const auto *Method = dyn_cast<CXXMethodDecl>(&Callee))
    return isStandard(Callee) ? ("std::" + Method->getParent()->getName() + "::" + Callee.getName()).str()
                              : "";
  if (Callee.isInStdNamespace())
    return ("std::" + Callee.getName()).str();
  return Callee.getDeclContext()->getRedeclContext()->isTranslationUnit() ? Callee.getName().str() : "";
}

} // namespace

void checkTransfer(Session &Unit, Reporter &Out, const CallExpr &Call) {
  const ASTContext &Context = Unit.context();
  const FunctionDecl *Callee = Call.getDirectCallee();
  if (!Callee || Call.getNumArgs() == 0)
    return;
  const std::string Name = libraryName(*Callee);
  if (Name == "std::bit_cast")
    return checkCopy(Unit, Out, Call.getExprLoc(), Call.getType(), Call.getArg(0)->getType());
  const rust::Transfer Known = tightpack_transfer(rust::text(Name), Call.getNumArgs());
  if (Known.To >= Call.getNumArgs())
    return;
  const QualType To = targetOf(Context, *Call.getArg(Known.To));
  if (To.isNull() || !To->isRecordType() || To->isIncompleteType())
    return;
  const QualType From = Known.IsCopy ? targetOf(Context, *Call.getArg(Known.From)) : QualType();
  // Less than a record is a run of its plain members.
  uint64_t Bytes = 1, Whole = Context.getTypeSize(To) / 8;
  if (!From.isNull() && From->isRecordType() && !From->isIncompleteType())
    Whole = std::min(Whole, Context.getTypeSize(From) / 8);
  for (size_t I = Known.SizeStart; I < Known.SizeEnd; ++I)
    Bytes = llvm::SaturatingMultiply(Bytes, constantOf(Context, *Call.getArg(I)).value_or(Whole));
  if (Known.SizeStart < Known.SizeEnd && Bytes < Whole)
    return;
  if (Known.IsCopy)
    checkCopy(Unit, Out, Call.getExprLoc(), To, From);
  else if (Unit.packedInside(To))
    Out.remark(Call.getExprLoc(),
               tightpack_read_hazard(rust::text(Callee->getName()), rust::text(Out.nameOf(To))));
}

// `__builtin_bit_cast`, or a whole struct that is read as in `*(struct record *)&other`.
void checkTransfer(Session &Unit, Reporter &Out, const CastExpr &Cast) {
  if (isa<BuiltinBitCastExpr>(Cast))
    return checkCopy(Unit, Out, Cast.getBeginLoc(), Cast.getType(), Cast.getSubExpr()->getType());
  if (!isa<ImplicitCastExpr>(Cast) || !Cast.getType()->isRecordType() ||
      !llvm::is_contained({CK_LValueToRValue, CK_NoOp}, Cast.getCastKind()))
    return;
  const Expr *Object = Cast.getSubExpr()->IgnoreParens();
  const auto *Unary = dyn_cast<UnaryOperator>(Object);
  const bool IsPointer = Unary && Unary->getOpcode() == UO_Deref;
  const auto *Pun = dyn_cast<ExplicitCastExpr>(IsPointer ? Unary->getSubExpr()->IgnoreParens() : Object);
  if (Pun && llvm::is_contained({CK_BitCast, CK_LValueBitCast}, Pun->getCastKind()))
    checkCopy(Unit, Out, Pun->getBeginLoc(), Cast.getType(),
              IsPointer ? targetOf(Unit.context(), *Pun->getSubExpr()) : Pun->getSubExpr()->getType());
}

} // namespace tightpack::hazards
