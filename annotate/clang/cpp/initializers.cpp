#include "initializers.h"
#include "constants.h"
#include "records.h"

namespace tightpack {
namespace {

// Where a list has the value of each packed member, and last, where the storage goes.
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

bool anyNode(const Stmt *Node, llvm::function_ref<bool(const Stmt &)> Matches) {
  if (const auto *Default = dyn_cast_or_null<CXXDefaultInitExpr>(Node))
    Node = Default->getExpr();
  if (const auto *Opaque = dyn_cast_or_null<OpaqueValueExpr>(Node))
    Node = Opaque->getSourceExpr();
  const auto *List = dyn_cast_or_null<InitListExpr>(Node);
  return Node && (Matches(*Node) || (List && anyNode(List->getArrayFiller(), Matches)) ||
                  llvm::any_of(Node->children(), [&](const Stmt *Child) { return anyNode(Child, Matches); }));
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

Expr *thisPointer(const Nodes &Make, const RecordDecl &Class) {
  const ASTContext &Context = Class.getASTContext();
  return CXXThisExpr::Create(Context, Make.Position,
                             Context.getPointerType(Context.getCanonicalTagType(&Class)), true);
}

// Inside a default initialiser, `this` is the aggregate under construction. Code generation does so in C too.
Expr *objectUnderConstruction(const Nodes &Make, const Record &Packed) {
  ASTContext &Context = Packed.Decl->getASTContext();
  Expr *This = thisPointer(Make, *Packed.Decl);
  auto *Holder = FieldDecl::Create(Context, Packed.Decl, {}, {}, nullptr, This->getType(), nullptr, nullptr,
                                   false, ICIS_CopyInit);
  return CXXDefaultInitExpr::Create(Context, Make.Position, Holder, Context.getTranslationUnitDecl(), This);
}

Expr *storeMember(Nodes &Make, Expr *Object, const Member &Packed, Expr *Value) {
  ASTContext &Context = Packed.Field->getASTContext();
  const Expr *Written = isa<CXXDefaultInitExpr>(Value) ? cast<CXXDefaultInitExpr>(Value)->getExpr() : Value;
  Expr *Destination = Make.view(
      Object, Packed, Written->getExprLoc().isValid() ? Written->getExprLoc() : Packed.Field->getLocation());
  const auto MakesObject = [](const Stmt &Node) {
    return isa<CXXConstructExpr, CallExpr>(Node) && cast<Expr>(Node).isPRValue() &&
           cast<Expr>(Node).getType()->getBaseElementTypeUnsafe()->isRecordType();
  };
  const auto ReadsItself = [&](const Stmt &Node) {
    const auto *Access = dyn_cast<MemberExpr>(&Node);
    return Access && Access->getMemberDecl() == Packed.Field &&
           isa<CXXThisExpr>(Access->getBase()->IgnoreParenImpCasts());
  };
  // A constructor may need a real object to work on. But an initialiser must see the elements that it has
  // set.
  if (Context.getBaseElementType(Packed.Natural)->isRecordType() && anyNode(Value, MakesObject) &&
      !anyNode(Value, ReadsItself)) {
    // A constructor may leave elements alone, and they must then read as the zeroed storage would.
    anyNode(Value, [&](const Stmt &Node) {
      if (const auto *Construction = dyn_cast<CXXConstructExpr>(&Node);
          Construction && Construction->getConstructor()->getParent()->hasTrivialDestructor() &&
          Context.getTypeSize(Construction->getType()) <= Context.getTypeSize(Packed.Natural))
        const_cast<CXXConstructExpr *>(Construction)->setRequiresZeroInitialization(true);
      return false;
    });
    auto *Temporary =
        new (Context) CompoundLiteralExpr(Make.Position, Context.getTrivialTypeSourceInfo(Packed.Natural),
                                          Packed.Natural, VK_LValue, Value, false);
    Value = Make.dereference(Make.addressOf(Temporary));
  }
  return Make.assign(Destination, Value);
}

Expr *clearStorage(const Nodes &Make, Expr *Object, const Record &Packed) {
  return Make.assign(Make.field(Object, true, Packed.Storage), Make.zero(Packed.Storage->getType()));
}

// Gives a slot its empty value, and does the work of the initialiser at its place in the order.
Expr *slotAfter(const Nodes &Make, const Member &Packed, ArrayRef<Expr *> Steps) {
  Expr *Result = Make.zero(Packed.Slot);
  for (Expr *Step : llvm::reverse(Steps))
    Result = Make.sequence(Step, Result);
  return Result;
}

Expr *ownerOfInitialized(const Nodes &Make, const CXXConstructorDecl &Constructor,
                         const CXXCtorInitializer &Initializer) {
  Expr *Object = thisPointer(Make, *Constructor.getParent());
  if (const IndirectFieldDecl *Path = Initializer.getIndirectMember())
    for (NamedDecl *Step : Path->chain().drop_back())
      Object = Make.addressOf(Make.field(Object, true, cast<FieldDecl>(Step)));
  return Object;
}

bool isTriviallyCopied(const Member &Packed) {
  const ASTContext &Context = Packed.Field->getASTContext();
  const CXXRecordDecl *Class = Context.getBaseElementType(Packed.Natural)->getAsCXXRecordDecl();
  return !Class || Class->isTriviallyCopyable();
}

// Whether an initialiser may write to another member of the object under construction.
bool mayWriteObject(const CXXCtorInitializer &Initializer, const CXXRecordDecl &Class) {
  if (Initializer.isBaseInitializer()) {
    const auto *Base =
        dyn_cast<ClassTemplateSpecializationDecl>(Initializer.getBaseClass()->getAsCXXRecordDecl());
    const auto IsClass = [&](const TemplateArgument &Argument) {
      return Argument.getKind() == TemplateArgument::Type &&
             declaresSameEntity(Argument.getAsType()->getAsCXXRecordDecl(), &Class);
    };
    if (Base && llvm::any_of(Base->getTemplateArgs().asArray(), IsClass))
      return true;
  }
  const auto MayWrite = [](const Stmt &Node) {
    return isa<CallExpr, CXXConstructExpr>(Node) ||
           (isa<BinaryOperator>(Node) && cast<BinaryOperator>(Node).isAssignmentOp());
  };
  return anyNode(Initializer.getInit(), [](const Stmt &Node) { return isa<CXXThisExpr>(Node); }) &&
         anyNode(Initializer.getInit(), MayWrite);
}

// In such a constructor, code generation reads no initialiser of a slot that it could copy by its offset.
void rewriteDefaultedCopy(Session &Unit, Nodes &Make, CXXConstructorDecl &Constructor, const Record &Packed) {
  ASTContext &Context = Unit.context();
  const SourceLocation Where = Make.Position = Constructor.getLocation();
  Expr *This = thisPointer(Make, *Packed.Decl);
  Expr *Source = Make.field(Make.name(Constructor.getParamDecl(0)), false, Packed.Storage);
  SmallVector<CXXCtorInitializer *> Kept;
  for (CXXCtorInitializer *Initializer : Constructor.inits()) {
    const Member *Each = Unit.member(Initializer->getMember());
    if (Each && isTriviallyCopied(*Each))
      continue;
    Kept.push_back(Initializer);
    if (!Each)
      continue;
    SmallVector<Expr *> Steps;
    if (Source)
      Steps.push_back(Make.assign(Make.field(This, true, Packed.Storage), std::exchange(Source, nullptr)));
    Steps.push_back(storeMember(Make, This, *Each, Initializer->getInit()));
    Initializer->Init = slotAfter(Make, *Each, Steps);
  }
  if (Source)
    Kept.push_back(new (Context) CXXCtorInitializer(Context, Packed.Storage, Where, Where, Source, Where));
  auto **Array = new (Context) CXXCtorInitializer *[Kept.size()];
  llvm::copy(Kept, Array);
  Constructor.setCtorInitializers(Array);
  Constructor.setNumCtorInitializers(Kept.size());
}

} // namespace

std::optional<std::string> constantStorage(Session &Unit, const Record &Packed, const InitListExpr &List,
                                           bool IsInFunction) {
  ASTContext &Context = Unit.context();
  std::string Storage(Context.getTypeSizeInChars(Packed.Storage->getType()).getQuantity(), 0);
  const std::vector<unsigned> Positions = positionsInList(Packed);
  // The bytes are written last, so nothing before them may look at the object.
  for (unsigned I = Positions.front(); I < List.getNumInits(); ++I)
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
    // A value out of range is left to a store where there can be one, so that a checked build sees it.
    if (encodeConstant(Each, Result.Val, Storage) > (IsInFunction ? Encoded::Exactly : Encoded::OutOfRange))
      return std::nullopt;
  }
  return Storage;
}

InitListExpr *asList(ASTContext &Context, CXXParenListInitExpr &Parenthesized) {
  auto *List = new (Context) InitListExpr(Context, Parenthesized.getBeginLoc(), Parenthesized.getInitExprs(),
                                          Parenthesized.getEndLoc());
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
  List.setInit(Positions.back(), Storage);
}

void rewriteConstructor(Session &Unit, Nodes &Make, CXXConstructorDecl &Constructor) {
  const Record *Packed = Unit.record(Constructor.getParent());
  if (Packed && Constructor.isDefaulted() && Constructor.isCopyOrMoveConstructor())
    return rewriteDefaultedCopy(Unit, Make, Constructor, *Packed);
  const auto IsOwnPacked = [&](const CXXCtorInitializer *Initializer) {
    return Unit.member(Initializer->getMember()) != nullptr;
  };
  // The optimiser then need not read old bits, and equal objects have equal bytes. A large array stays as it
  // is.
  constexpr uint64_t SmallStorage = 512;
  const bool SetsAll =
      Packed && size_t(llvm::count_if(Constructor.inits(), IsOwnPacked)) == Packed->Members.size();
  bool MayClear = SetsAll || (Packed && tightpack_storage_size(Packed->Layout) <= SmallStorage);
  for (CXXCtorInitializer *Initializer : Constructor.inits()) {
    const Member *Each = Unit.member(Initializer->getAnyMember());
    if (!Each) {
      MayClear = MayClear && (SetsAll || !mayWriteObject(*Initializer, *Constructor.getParent()));
      continue;
    }
    Make.Position = Initializer->getSourceLocation();
    Expr *Object = ownerOfInitialized(Make, Constructor, *Initializer);
    const auto *Construction = dyn_cast<CXXConstructExpr>(Initializer->getInit());
    const bool DoesNothing = Construction && Construction->getConstructor()->isTrivial() &&
                             Construction->getNumArgs() == 0 && !Construction->requiresZeroInitialization();
    SmallVector<Expr *> Steps;
    if (Each->Owner == Packed && std::exchange(MayClear, false))
      Steps.push_back(clearStorage(Make, Object, *Packed));
    if (!DoesNothing)
      Steps.push_back(storeMember(Make, Object, *Each, Initializer->getInit()));
    Initializer->Init = slotAfter(Make, *Each, Steps);
  }
}

void rewriteAssignment(Session &Unit, Nodes &Make, CXXMethodDecl &Operator) {
  ASTContext &Context = Unit.context();
  const Record &Packed = *Unit.record(Operator.getParent());
  Make.Position = Operator.getLocation();
  // Code generation merges the assignments that it recognises into one copy of all bytes between their
  // offsets.
  const auto Hide = [&](Stmt *Step) {
    return CompoundStmt::Create(Context, Step, {}, Make.Position, Make.Position);
  };
  const auto IsPacked = [&](const Stmt &Node) {
    return isa<MemberExpr>(Node) && Unit.member(cast<MemberExpr>(Node).getMemberDecl());
  };
  const auto HasPacked = [&](const Stmt *Step) { return anyNode(Step, IsPacked); };
  const auto RunsUserCode = [](const Stmt *Step) {
    return anyNode(Step, [](const Stmt &Node) {
      const auto *Call = dyn_cast<CXXMemberCallExpr>(&Node);
      return Call && !Call->getMethodDecl()->isTrivial();
    });
  };
  const auto *Old = cast<CompoundStmt>(Operator.getBody());
  ArrayRef<Stmt *> Span = ArrayRef(Old->body_begin(), Old->body_end()).drop_until(HasPacked);
  while (!Span.empty() && !HasPacked(Span.back()))
    Span = Span.drop_back();
  // An assignment between two packed members may throw, or look at them.
  const bool CopiesStorage =
      llvm::all_of(Packed.Members, isTriviallyCopied) && llvm::none_of(Span, RunsUserCode);
  SmallVector<Stmt *> Body;
  for (Stmt *Step : Old->body()) {
    if (!HasPacked(Step)) {
      Body.push_back(Step);
    } else if (!CopiesStorage) {
      Body.push_back(Hide(Step));
    } else if (Step == Span.front()) {
      Expr *Self = Operator.isExplicitObjectMemberFunction()
                       ? Make.addressOf(Make.name(Operator.getParamDecl(0)))
                       : thisPointer(Make, *Packed.Decl);
      Expr *Source = Make.field(Make.name(Operator.getNonObjectParameter(0)), false, Packed.Storage);
      Body.push_back(Hide(Make.assign(Make.field(Self, true, Packed.Storage), Source)));
    }
  }
  Operator.setBody(CompoundStmt::Create(Context, Body, {}, Old->getBeginLoc(), Old->getEndLoc()));
}

} // namespace tightpack
