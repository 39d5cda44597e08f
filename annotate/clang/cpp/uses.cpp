#include "uses.h"
#include "columns.h"

#include "clang/AST/DeclOpenMP.h"
#include "clang/AST/RecordLayout.h"
#include "clang/AST/RecursiveASTVisitor.h"
#include "clang/AST/StmtOpenMP.h"

namespace tightpack {
namespace {

using rust::Misuse;

bool isConst(QualType Type) {
  return Type->getAsArrayTypeUnsafe()
             ? isConst(Type->getAsArrayTypeUnsafe()->getElementType()) || Type.isConstQualified()
             : Type.isConstQualified();
}

// Whether a value of type `Holder` has room for the address of a `Target`, or of an element of it.
bool canPointTo(const ASTContext &Context, QualType Holder, QualType Target, const Member &Packed) {
  Holder = Context.getBaseElementType(Holder);
  if (Holder->isPointerType() || Holder->isReferenceType()) {
    const QualType Pointee = Context.getBaseElementType(Holder->getPointeeType());
    const bool IsElement = Pointee->isArithmeticType() && !Pointee->isIncompleteType() &&
                           Context.getTypeSizeInChars(Pointee).getQuantity() == int64_t(Packed.ElementSize);
    return IsElement || Context.hasSameUnqualifiedType(Pointee, Context.getBaseElementType(Target));
  }
  const RecordDecl *Class = Holder->getAsRecordDecl();
  // The standard containers point to elements that they own.
  if (!Class || !Class->getDefinition() || (isStandard(*Class) && !Holder.isTriviallyCopyableType(Context)))
    return false;
  return llvm::any_of(Class->getDefinition()->fields(), [&](const FieldDecl *Field) {
    return canPointTo(Context, Field->getType(), Target, Packed);
  });
}

// A callee may cast a base class back down, so it needs the whole object.
Stmt *&mostDerived(Stmt *&Slot) {
  auto *Cast = dyn_cast<CastExpr>(Slot);
  const bool IsSameObject =
      isa<ParenExpr>(Slot) ||
      (Cast && Cast->getSubExpr()->isGLValue() == Cast->isGLValue() &&
       llvm::is_contained({CK_NoOp, CK_DerivedToBase, CK_UncheckedDerivedToBase}, Cast->getCastKind()));
  return IsSameObject ? mostDerived(*Slot->child_begin()) : Slot;
}

// An atomic member of the record inside a type whose storage needs the most alignment.
const Member *alignedInside(Session &Unit, QualType Type) {
  const RecordDecl *Decl =
      Unit.packedInside(Type) ? Type->getBaseElementTypeUnsafe()->getAsRecordDecl() : nullptr;
  const Member *Found = nullptr;
  const auto Consider = [&](const Member *Next) {
    const auto Alignment = [](const Member *Each) {
      return Each ? tightpack_storage_alignment(Each->Owner->Layout) : 1;
    };
    Found = Alignment(Next) > Alignment(Found) ? Next : Found;
  };
  if (!Decl)
    return nullptr;
  for (const FieldDecl *Field : Decl->fields()) {
    const Member *Own = Unit.member(Field);
    Consider(Own && Own->isAtomic() ? Own : alignedInside(Unit, Field->getType()));
  }
  if (const auto *Class = dyn_cast<CXXRecordDecl>(Decl))
    for (const CXXBaseSpecifier &Base : Class->bases())
      Consider(alignedInside(Unit, Base.getType()));
  return Found;
}

struct OffsetFinder : RecursiveASTVisitor<OffsetFinder> {
  Session &Unit;
  Places &Where;

  OffsetFinder(Session &Unit, Places &Where) : Unit(Unit), Where(Where) {}

  static bool shouldVisitTemplateInstantiations() { return true; }

  // Clang folds these into numbers, which the pass would never see.
  void checkFolded(const Expr &Number, const Expr *Pointer) {
    if (Number.isInstantiationDependent())
      return;
    if (const Place Found = Where.behind(Pointer); Found.isKnown() && Number.isEvaluatable(Unit.context()))
      Unit.refuse(Number.getBeginLoc(), Misuse::Offset, *Found.Packed);
  }

  bool VisitCastExpr(CastExpr *Cast) {
    if (Cast->getCastKind() == CK_PointerToIntegral)
      checkFolded(*Cast, Cast->getSubExpr());
    return true;
  }

  bool VisitBinaryOperator(BinaryOperator *Difference) {
    const Expr *Left = Difference->getLHS(), *Right = Difference->getRHS();
    if (Difference->getOpcode() == BO_Sub && !Difference->isInstantiationDependent() &&
        Right->getType()->isPointerType() && Where.behind(Left).Packed != Where.behind(Right).Packed)
      for (const Expr *Side : {Left, Right})
        checkFolded(*Difference, Side);
    return true;
  }

  bool TraverseDecl(Decl *D) {
    const bool IsLibrary = D && Unit.Compiler.getSourceManager().isInSystemHeader(D->getLocation());
    return IsLibrary || RecursiveASTVisitor::TraverseDecl(D);
  }

  bool TraverseChooseExpr(ChooseExpr *Choice) {
    return columns::offsetIn(*Choice) || RecursiveASTVisitor::TraverseChooseExpr(Choice);
  }

  bool VisitOffsetOfExpr(OffsetOfExpr *Offset) {
    for (unsigned I = 0; I < Offset->getNumComponents(); ++I)
      if (const OffsetOfNode &Step = Offset->getComponent(I); Step.getKind() == OffsetOfNode::Field)
        if (const Member *Packed = Unit.member(Step.getField()))
          Unit.refuse(Offset->getBeginLoc(), Misuse::Offset, *Packed);
    return true;
  }
};

} // namespace

void Uses::checkOffsets() { OffsetFinder(Unit, Where).TraverseAST(Unit.context()); }

void Uses::refuseIfPacked(const Expr *Value, Misuse Kind) {
  if (const Place Found = Where.of(Value); Found.isKnown())
    Unit.refuse(Value->getExprLoc(), Kind, *Found.Packed);
}

void Uses::check(Stmt &Node) {
  if (auto *Call = dyn_cast<CallExpr>(&Node)) {
    QualType Type = Call->getCallee()->getType();
    if (Type->isSpecificPlaceholderType(BuiltinType::BoundMember))
      Type = Expr::findBoundMemberType(Call->getCallee());
    checkCall(*Call, Call->getDirectCallee(), Type,
              {reinterpret_cast<Stmt **>(Call->getArgs()), Call->getNumArgs()});
  } else if (auto *Construction = dyn_cast<CXXConstructExpr>(&Node)) {
    checkCall(*Construction, Construction->getConstructor(), Construction->getConstructor()->getType(),
              {reinterpret_cast<Stmt **>(Construction->getArgs()), Construction->getNumArgs()});
  } else if (auto *Cast = dyn_cast<ExplicitCastExpr>(&Node)) {
    const auto Target = [](const Expr &Value) {
      return Value.isGLValue() ? Value.getType() : Value.getType()->getPointeeType();
    };
    if (Cast->getCastKind() == CK_BitCast || Cast->getCastKind() == CK_LValueBitCast)
      checkOverlay(Target(*Cast->getSubExpr()), Target(*Cast), Cast->getBeginLoc());
  } else if (auto *Assembly = dyn_cast<AsmStmt>(&Node)) {
    for (const Stmt *Operand : Assembly->children())
      if (const auto *Value = dyn_cast_or_null<Expr>(Operand); Value && Value->isGLValue())
        refuseIfPacked(Value, Misuse::Assembly);
  } else if (auto *Directive = dyn_cast<OMPExecutableDirective>(&Node)) {
    checkDirective(*Directive);
  }
}

// The languages let a struct stand for its first member, but a packed member has moved.
void Uses::checkOverlay(QualType Struct, QualType Other, SourceLocation At) {
  const Record *Packed = Struct.isNull() || Other.isNull() ? nullptr : Unit.record(Struct->getAsRecordDecl());
  if (!Packed)
    return;
  const Member &First = Packed->Members.front();
  const ASTContext &Context = Unit.context();
  const QualType Element = Context.getBaseElementType(Other);
  if (First.Field->getFieldIndex() == 0 && !Element->isCharType() &&
      Context.hasSameUnqualifiedType(Element, Context.getBaseElementType(First.Natural)))
    Unit.refuse(At, Misuse::Overlay, First);
}

void Uses::check(VarDecl &Variable) {
  if (Variable.hasInit() && Variable.hasGlobalStorage() && Variable.getType()->isReferenceType())
    refuseIfPacked(Variable.getInit(), Misuse::LastingReference);
}

void Uses::checkCall(Expr &Call, const FunctionDecl *Callee, QualType CalleeType,
                     MutableArrayRef<Stmt *> Arguments) {
  // Such as `std::move`: no call is made.
  if ((Callee && Callee->getBuiltinID() != 0) || CalleeType.isNull())
    return;
  if (const auto *Method = dyn_cast_or_null<CXXMethodDecl>(Callee);
      Method && !isa<CXXConstructorDecl>(Method)) {
    auto *Access = isa<CXXMemberCallExpr>(Call)
                       ? dyn_cast<MemberExpr>(cast<CallExpr>(Call).getCallee()->IgnoreParens())
                       : nullptr;
    Stmt **Object = Access ? &*Access->child_begin() : nullptr;
    if (isa<CXXOperatorCallExpr>(Call) && !Method->isExplicitObjectMemberFunction()) {
      Object = &Arguments.front();
      Arguments = Arguments.drop_front();
    }
    rust::Binding This{};
    This.IsConst = Method->isConst();
    This.CalleeBelongsToClass = true;
    if (Object && Method->isInstance())
      checkArgument(*Object, Call, Callee, This);
  }
  const QualType Pointee = CalleeType->getPointeeType();
  const auto *Prototype = (Pointee.isNull() ? CalleeType : Pointee)->getAs<FunctionProtoType>();
  for (unsigned I = 0; Prototype && I < std::min<size_t>(Prototype->getNumParams(), Arguments.size()); ++I) {
    const QualType Parameter = Prototype->getParamType(I);
    if (!Parameter->isReferenceType() || !cast<Expr>(Arguments[I])->isGLValue())
      continue;
    rust::Binding Reference{};
    Reference.IsConst = isConst(Parameter->getPointeeType());
    Reference.CalleeBelongsToClass = Callee && Callee->isOverloadedOperator();
    checkArgument(Arguments[I], Call, Callee, Reference);
  }
}

// The argument is an object, or the pointer to it in `pointer->function()`.
void Uses::checkArgument(Stmt *&Slot, const Expr &Call, const FunctionDecl *Callee, rust::Binding Reference) {
  const Expr *Argument = cast<Expr>(Slot);
  const bool IsPointer = Argument->isPRValue() && Argument->getType()->isPointerType();
  const QualType Type = IsPointer ? Argument->getType()->getPointeeType() : Argument->getType();
  const Place Found = IsPointer ? Where.behind(Argument) : Where.of(Argument);
  if (!Found || !(IsPointer || Argument->isGLValue()) || Type->isIncompleteType() || Type->isFunctionType())
    return;
  // A marker in code that has nothing to do with packed members must not keep that from being a constant.
  if (!Found.IsCertain && Callee && Callee->isConstexpr())
    return;
  ASTContext &Context = Unit.context();
  const QualType Result = Call.isGLValue() ? Context.getPointerType(Call.getType()) : Call.getType();
  Reference.IsClass = Type->isRecordType();
  Reference.CalleeIsStandard = Callee && isStandard(*Callee);
  // The pass makes a result that points into a copy which it stores back point into the member again.
  const bool IsRedirected = !Reference.IsConst && Result->isPointerType();
  const auto *Method = dyn_cast_or_null<CXXMethodDecl>(Callee);
  const bool IsInSight = Callee && Callee->hasBody() && !Callee->isWeak() && !(Method && Method->isVirtual());
  Reference.CalleeMayKeep = !IsInSight && !IsRedirected && canPointTo(Context, Result, Type, *Found.Packed);
  if (tightpack_lends(&Reference))
    Loans.insert({&mostDerived(Slot), !Reference.IsConst});
}

void Uses::checkDirective(OMPExecutableDirective &Directive) {
  if (const auto *Atomic = dyn_cast<OMPAtomicDirective>(&Directive))
    if (const Place Found = Where.of(Atomic->getX()); Found.isKnown() && !Found.Packed->isAtomic())
      Unit.refuse(Atomic->getX()->getExprLoc(), Misuse::Atomic, *Found.Packed);
  for (OMPClause *Clause : Directive.clauses()) {
    // These leave an lvalue unconverted, but only read it.
    if (isa<OMPFilterClause, OMPNocontextClause, OMPNovariantsClause>(Clause))
      continue;
    for (const Stmt *Child : Clause->children()) {
      const auto *Item = dyn_cast_or_null<Expr>(Child);
      while (const auto *Section = dyn_cast_or_null<ArraySectionExpr>(Item))
        Item = Section->getBase()->IgnoreParenImpCasts();
      const Place Found = Item && Item->isGLValue() ? Where.of(Item) : Place();
      if (Found.isKnown() && Clause->isImplicit())
        Unit.refuse(Item->getExprLoc(), isa<OMPMapClause>(Clause) ? Misuse::ImplicitMap : Misuse::Clause,
                    *Found.Packed);
      else if (Found.isKnown())
        Unit.refuse(Clause->getBeginLoc(), Misuse::Clause, *Found.Packed);
    }
  }
}

// `packed` and `#pragma pack` on a struct around a record would misalign its atomic words.
void Uses::checkAlignment(const RecordDecl &Decl) {
  const ASTContext &Context = Unit.context();
  if (!Decl.isThisDeclarationADefinition() || !Unit.packedInside(declaredType(&Decl)))
    return;
  const ASTRecordLayout &Layout = Context.getASTRecordLayout(&Decl);
  const auto Check = [&](QualType Part, uint64_t Offset, SourceLocation At) {
    const Member *Atomic = alignedInside(Unit, Part);
    const uint64_t Needed = Atomic ? tightpack_storage_alignment(Atomic->Owner->Layout) : 1;
    if (Offset % Needed != 0 || uint64_t(Layout.getAlignment().getQuantity()) < Needed)
      Unit.refuse(At, Misuse::Misaligned, *Atomic);
  };
  for (const FieldDecl *Field : Decl.fields())
    Check(Field->getType(), Layout.getFieldOffset(Field->getFieldIndex()) / 8, Field->getLocation());
  if (const auto *Class = dyn_cast<CXXRecordDecl>(&Decl))
    for (const CXXBaseSpecifier &Base : Class->bases())
      Check(Base.getType(), 0, Base.getBeginLoc());
}

void Uses::check(const RecordDecl &Decl) {
  checkAlignment(Decl);
  for (const FieldDecl *Field : Decl.fields())
    if (const Member *Count = Unit.member(counterOf(*Field)))
      Unit.refuse(Field->getLocation(), Misuse::Count, *Count);
  // Small vectors name their components in this way.
  for (const FieldDecl *Names : Decl.fields())
    for (const FieldDecl *Row : Decl.isUnion() && Names->isAnonymousStructOrUnion()
                                    ? Decl.fields()
                                    : RecordDecl::field_range({}, {}))
      if (Row->getType()->isArrayType())
        checkOverlay(Names->getType(), Row->getType(), Row->getLocation());
  // In C23, two definitions of one tag are the same type if their members are.
  if (!Unit.context().getLangOpts().C23 || !Decl.getIdentifier() || !Decl.isThisDeclarationADefinition())
    return;
  ASTContext &Context = Unit.context();
  const Record *Own = Unit.record(&Decl);
  const auto Descriptor = [](const Record &Packed) {
    return rust::string(tightpack_descriptor(Packed.Layout));
  };
  for (const Record &Other : Unit.Records)
    if (&Other != Own && Other.Decl->getIdentifier() == Decl.getIdentifier() &&
        Context.typesAreCompatible(declaredType(&Decl), declaredType(Other.Decl)) &&
        (!Own || Descriptor(*Own) != Descriptor(Other)))
      Unit.refuse(Decl.getLocation(), Misuse::Redefinition, Other.Members.front());
}

} // namespace tightpack
