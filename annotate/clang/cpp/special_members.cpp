#include "special_members.h"
#include "stores.h"

#include "clang/AST/DeclTemplate.h"

namespace tightpack {
namespace {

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
  // Code generation copies all bytes from one plain member to the next at once. Those in front of a flexible
  // array are the storage, so that has to happen before any member is constructed.
  const auto IsOfMember = [](const CXXCtorInitializer *Each) { return Each->isAnyMemberInitializer(); };
  if (!Source && Packed.Flexible && Kept.back()->getMember() == Packed.Flexible &&
      Packed.Flexible->getType().isTriviallyCopyableType(Context))
    std::rotate(llvm::find_if(Kept, IsOfMember), Kept.end() - 1, Kept.end());
  if (Source)
    Kept.push_back(new (Context) CXXCtorInitializer(Context, Packed.Storage, Where, Where, Source, Where));
  auto **Array = new (Context) CXXCtorInitializer *[Kept.size()];
  llvm::copy(Kept, Array);
  Constructor.setCtorInitializers(Array);
  Constructor.setNumCtorInitializers(Kept.size());
}

} // namespace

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
      Body.push_back(Packed.Flexible && !CopiesStorage ? Hide(Step) : Step);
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
