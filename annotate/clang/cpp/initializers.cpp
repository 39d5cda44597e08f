#include "initializers.h"
#include "constants.h"
#include "records.h"
#include "stores.h"

namespace tightpack {
namespace {

// Where a list has the value of each packed member, and last, the number of its values.
std::vector<unsigned> positionsInList(const Record &Packed) {
  const auto *Class = dyn_cast<CXXRecordDecl>(Packed.Decl);
  unsigned Next = Class ? Class->getNumBases() : 0;
  std::vector<unsigned> Positions;
  for (const FieldDecl *Field : Packed.Decl->fields()) {
    if (Positions.size() < Packed.Members.size() && Packed.Members[Positions.size()].Field == Field)
      Positions.push_back(Next);
    Next += !Field->isUnnamedBitField() && Field != Packed.Storage;
  }
  Positions.push_back(Next);
  return Positions;
}

const Expr *valueAt(const InitListExpr &List, unsigned Position) {
  return Position < List.getNumInits() ? List.getInit(Position) : nullptr;
}

// Whether the evaluator, which rounds no store, might give another value than the program.
bool mayNeedRounding(const Session &Unit, const Expr &Value) {
  return anyNode(&Value, [&](const Stmt &Node) {
    const auto *Call = dyn_cast<CallExpr>(&Node);
    const auto *Access = dyn_cast<MemberExpr>(&Node);
    const bool IsRealCall = Call && (Call->getBuiltinCallee() == 0 ||
                                     Call->getBuiltinCallee() == Builtin::BI__builtin_is_constant_evaluated);
    return IsRealCall || isa<CXXConstructExpr>(Node) || (Access && Unit.member(Access->getMemberDecl()));
  });
}

// A designator may change one member of an object that has a value already, and leave the others alone.
bool keepsOldValue(const Expr *Value) {
  const auto *List = dyn_cast_or_null<InitListExpr>(Value);
  return isa_and_nonnull<NoInitExpr>(Value) ||
         (List && (keepsOldValue(List->getArrayFiller()) || llvm::any_of(List->inits(), keepsOldValue)));
}

bool isZero(const Expr *Value) { return !Value || isa<ImplicitValueInitExpr>(Value); }

bool hasElements(const ASTContext &Context, const Expr *Value) {
  const ConstantArrayType *Array = Value ? Context.getAsConstantArrayType(Value->getType()) : nullptr;
  return Array && !Array->isZeroSize();
}

// Inside a default initialiser, `this` is the aggregate under construction. Code generation does so in C too.
Expr *objectUnderConstruction(const Nodes &Make, const Record &Packed) {
  ASTContext &Context = Packed.Decl->getASTContext();
  Expr *This = thisPointer(Make, *Packed.Decl);
  auto *Holder = FieldDecl::Create(Context, Packed.Decl, {}, {}, nullptr, This->getType(), nullptr, nullptr,
                                   false, ICIS_CopyInit);
  return CXXDefaultInitExpr::Create(Context, Make.Position, Holder, Context.getTranslationUnitDecl(), This);
}

} // namespace

std::optional<std::string> constantStorage(Session &Unit, const Record &Packed, const InitListExpr &List,
                                           bool IsInFunction) {
  ASTContext &Context = Unit.context();
  std::string Storage(Context.getTypeSizeInChars(Packed.Storage->getType()).getQuantity(), 0);
  const std::vector<unsigned> Positions = positionsInList(Packed);
  // Only a constant can give elements to `[]`, so there is no store to leave the work to.
  const bool MustBeConstant = Packed.Flexible && Packed.Flexible->getType()->isIncompleteArrayType() &&
                              hasElements(Context, valueAt(List, Positions.back() - 1));
  // The bytes are written last, so nothing before them may look at the object.
  for (unsigned I = Positions.front(); !MustBeConstant && I < List.getNumInits(); ++I)
    if (const Expr *Value = List.getInit(I);
        Value && (mayNeedRounding(Unit, *Value) ||
                  !Value->isConstantInitializer(Context, Value->isGLValue() &&
                                                             !isa<StringLiteral>(Value->IgnoreParens()))))
      return std::nullopt;
  for (const Member &Each : Packed.Members) {
    const Expr *Value = valueAt(List, Positions[Each.Index]);
    if (isZero(Value))
      continue;
    Expr::EvalResult Result;
    if (keepsOldValue(Value) || !Value->EvaluateAsRValue(Result, Context) || Result.HasSideEffects)
      return std::nullopt;
    // A value that a store would check or dither is left to one, where there can be one.
    if (encodeConstant(Each, Result.Val, Storage) >
        (IsInFunction && !MustBeConstant ? Encoded::Exactly : Encoded::UnlikeStore))
      return std::nullopt;
  }
  return Storage;
}

InitListExpr *asList(ASTContext &Context, CXXParenListInitExpr &Parenthesized) {
  auto *List = bracedList(Context, Parenthesized.getSourceRange(), Parenthesized.getInitExprs());
  List->setType(Parenthesized.getType());
  return List;
}

void rewriteList(Nodes &Make, const Record &Packed, InitListExpr &List,
                 const std::optional<std::string> &Constant) {
  ASTContext &Context = Packed.Decl->getASTContext();
  const std::vector<unsigned> Positions = positionsInList(Packed);
  const bool IsUpdate = llvm::any_of(Packed.Members, [&](const Member &Each) {
    return keepsOldValue(valueAt(List, Positions[Each.Index]));
  });
  Make.Position = List.getBeginLoc();
  // C leaves the members after the last one that is named out of the list.
  List.resizeInits(Context, Positions.back() + 1);
  Expr *Object = objectUnderConstruction(Make, Packed);
  for (const Member &Each : Packed.Members) {
    Expr *Value = List.getInit(Positions[Each.Index]);
    SmallVector<Expr *> Steps;
    if (!Constant && !IsUpdate && Each.Index == 0)
      Steps.push_back(clearStorage(Make, Object, Packed));
    if (!Constant && (IsUpdate ? Value && !isa<NoInitExpr>(Value) : !isZero(Value)))
      Steps.push_back(storeMember(Make, Object, Each, Value));
    List.setInit(Positions[Each.Index], slotAfter(Make, Each, Steps));
  }
  const QualType Type = Packed.Storage->getType();
  Expr *Storage = new (Context) NoInitExpr(Type);
  if (Constant)
    Storage = Constant->find_first_not_of('\0') == std::string::npos ? Make.zero(Type)
                                                                     : Make.bytes(*Constant, Type);
  // The evaluator would take an lvalue string for its address.
  Storage->setValueKind(VK_PRValue);
  if (Packed.Flexible)
    List.setInit(Positions.back(), List.getInit(Positions.back() - 1));
  List.setInit(Positions.back() - (Packed.Flexible ? 1 : 0), Storage);
}

} // namespace tightpack
