// The walk only checks, evaluates and takes notes, since Clang's evaluator needs the whole tree in one form.

#include "rewrite.h"
#include "constants.h"
#include "getters.h"
#include "initializers.h"
#include "operands.h"
#include "records.h"
#include "special_members.h"
#include "uses.h"
#include "walk.h"

#include "clang/AST/ASTLambda.h"
#include "clang/AST/DeclTemplate.h"

namespace tightpack {
namespace {

class Rewriter : public Walk {
public:
  Rewriter(Session &Unit, Nodes &Make)
      : Walk(Unit), Context(Unit.context()), Make(Make), Checker(Unit), Operands(Unit, Make) {}

  void survey() {
    walkDecl(Context.getTranslationUnitDecl());
    Checker.checkOffsets();
    for (TemplateParamObjectDecl &Object : Context.TemplateParamObjectDecls)
      noteConstant(Object.getType(), const_cast<APValue &>(Object.getValue()), Object.getLocation());
  }

  void change() {
    for (const auto &[Value, Origin] : Constants)
      makeConstantPhysical(Unit, Origin.first, *Value, Origin.second);
    for (VarDecl *Variable : NoLongerConstant)
      forgetValue(*Variable);
    // These write to slots, which the later steps move.
    for (Stmt **Slot : Reloads)
      *Slot = reload(cast<Expr>(*Slot));
    Getters.mark(Make);
    for (const auto &[Slot, Constant] : ConstantUses)
      *Slot = Make.copyOf(*Constant);
    for (UnaryOperator *Pointer : MemberPointers)
      Make.redirect(*Pointer);
    for (const auto &[Slot, Mutably] : Checker.Loans)
      *Slot = Make.lend(cast<Expr>(*Slot), Mutably);
    for (const auto &[Slot, Parenthesized] : ParenthesizedLists) {
      InitListExpr *List = asList(Context, *Parenthesized);
      Lists[List] = std::nullopt;
      *Slot = List;
    }
    for (CXXMethodDecl *Operator : Assignments)
      rewriteAssignment(Unit, Make, *Operator);
    for (CXXConstructorDecl *Constructor : Constructors)
      rewriteConstructor(Unit, Make, *Constructor);
    for (const auto &[List, Constant] : Lists)
      rewriteList(Make, *Unit.record(List->getType()->getAsRecordDecl()), *List, Constant);
    for (MemberExpr *Access : Accesses)
      Make.redirect(*Access, *Unit.member(Access->getMemberDecl()));
    makePhysical(Unit);
  }

  void visitDecl(Decl &D) override {
    Operands.fold(D);
    for (const auto *Annotation : D.specific_attrs<AnnotateAttr>())
      llvm::for_each(Annotation->args(), [&](Expr *Argument) { visitConstantContext(*Argument); });
    if (auto *Callable = dyn_cast<FunctionDecl>(&D))
      keepBody(*Callable);
    if (auto *Variable = dyn_cast<VarDecl>(&D))
      return visitVariable(*Variable);
    if (const auto *Struct = dyn_cast<RecordDecl>(&D))
      return Checker.check(*Struct);
    auto *Method = dyn_cast<CXXMethodDecl>(&D);
    if (!Method || !Method->doesThisDeclarationHaveABody() || !Method->getBody() ||
        !Unit.packedInside(declaredType(Method->getParent())))
      return;
    if (auto *Constructor = dyn_cast<CXXConstructorDecl>(Method))
      Constructors.push_back(Constructor);
    else if (Method->isDefaulted() && Method->getOverloadedOperator() == OO_Equal &&
             Unit.record(Method->getParent()))
      Assignments.push_back(Method);
  }

  void visitStmt(Stmt *&Slot, Stmt *Parent) override {
    Checker.check(*Slot);
    visitMemberPointer(Slot);
    Getters.visit(Slot, Parent, Function);
    if (auto *Access = dyn_cast<MemberExpr>(Slot)) {
      if (Unit.member(Access->getMemberDecl())) {
        NeedsEvaluator |= Accesses.insert(Access);
        Getters.noteAccess(Function);
      }
    } else if (auto *Name = dyn_cast<DeclRefExpr>(Slot)) {
      visitName(Slot, *Name);
    } else if (auto *List = dyn_cast<InitListExpr>(Slot)) {
      const Record *Packed =
          List->getType().isNull() ? nullptr : Unit.record(List->getType()->getAsRecordDecl());
      if (Packed && !List->isTransparent() && !Lists.contains(List))
        NeedsEvaluator |= !(Lists[List] = constantStorage(Unit, *Packed, *List, Function != nullptr));
    } else if (auto *Parenthesized = dyn_cast<CXXParenListInitExpr>(Slot)) {
      if (Unit.record(Parenthesized->getType()->getAsRecordDecl()))
        ParenthesizedLists.insert({&Slot, Parenthesized});
    } else if (isStoreToReload(*Slot, Parent)) {
      const auto *Block = dyn_cast_or_null<CompoundStmt>(Parent);
      if (!Block || Block->body_back() == Slot)
        Reloads.insert(&Slot);
    } else {
      visitConstantContext(*Slot);
    }
  }

private:
  // Without optimisation, code generation would drop the inline functions of an `extern template`, and C's
  // `inline` ones. The pass must see the same bodies at every level.
  void keepBody(FunctionDecl &Callable) const {
    if (Unit.Compiler.getCodeGenOpts().OptimizationLevel != 0 || !Callable.doesThisDeclarationHaveABody() ||
        isStandard(Callable))
      return;
    const auto IsPointer = [](const ParmVarDecl *Parameter) { return Parameter->getType()->isPointerType(); };
    if (Callable.getTemplateSpecializationKind() == TSK_ExplicitInstantiationDeclaration)
      Callable.setTemplateSpecializationKind(TSK_ImplicitInstantiation);
    else if (Context.GetGVALinkageForFunction(&Callable) == GVA_AvailableExternally &&
             !Callable.hasAttr<NoInlineAttr>() && llvm::any_of(Callable.parameters(), IsPointer))
      Callable.addAttr(AlwaysInlineAttr::CreateImplicit(Context));
  }

  void visitVariable(VarDecl &Variable) {
    Checker.check(Variable);
    if (!Variable.hasInit() || isa<ParmVarDecl>(Variable) || Variable.getInit()->isValueDependent())
      return;
    // C++ has computed the values of static variables by now. C does so later, when it no longer could.
    if (!Context.getLangOpts().CPlusPlus && Variable.hasGlobalStorage() &&
        std::exchange(NeedsEvaluator, false))
      Variable.evaluateValue();
    APValue *Value = Variable.getEvaluatedValue();
    if (isLocalPointer(Variable))
      NoLongerConstant.insert(&Variable);
    else if (const Member *Packed =
                 Value && isPrivateConstant(Variable) ? packedTarget(Unit, *Value) : nullptr)
      Unit.MemberPointerTables[Variable.getCanonicalDecl()] = Packed;
    else if (Value)
      noteConstant(Variable.getType(), *Value, Variable.getLocation());
  }

  bool isLocalPointer(const VarDecl &Variable) const {
    const APValue *Value =
        Variable.hasLocalStorage() && Variable.hasInit() ? Variable.getEvaluatedValue() : nullptr;
    return Value && packedTarget(Unit, *Value);
  }

  // Whether each file that uses the variable sees its initialiser, and nothing depends on its address.
  bool isPrivateConstant(const VarDecl &Variable) const {
    const GVALinkage Linkage = Context.GetGVALinkageForVariable(&Variable);
    return Context.getLangOpts().CPlusPlus && !Variable.getType()->isReferenceType() &&
           Variable.getType().isConstantStorage(Context, true, false) && isDiscardableGVALinkage(Linkage);
  }

  void visitMemberPointer(Stmt *&Slot) {
    auto *Unary = dyn_cast<UnaryOperator>(Slot);
    if (const auto *Name =
            Unary && Unary->getOpcode() == UO_AddrOf ? dyn_cast<DeclRefExpr>(Unary->getSubExpr()) : nullptr;
        Name && Unit.member(Name->getDecl()))
      MemberPointers.insert(Unary);
    auto *Variable = dyn_cast_or_null<VarDecl>(
        isa<DeclRefExpr, MemberExpr>(Slot) ? cast<Expr>(Slot)->getReferencedDeclOfCallee() : nullptr);
    walkDecl(Variable);
    const Member *Packed = Variable ? Unit.MemberPointerTables.lookup(Variable->getCanonicalDecl()) : nullptr;
    if (Packed)
      buildAtUse(Slot, *Variable, *Packed);
  }

  // Code generation takes the values that the evaluator has cached.
  void visitConstantContext(Stmt &Node) {
    if (auto *Constant = dyn_cast<ConstantExpr>(&Node)) {
      if (Constant->getResultStorageKind() == ConstantResultStorageKind::APValue)
        noteConstant(Constant->getType(), Constant->APValueResult(), Constant->getExprLoc());
    } else if (auto *Temporary = dyn_cast<MaterializeTemporaryExpr>(&Node)) {
      if (auto *Extended = Temporary->getLifetimeExtendedTemporaryDecl(); Extended && Extended->getValue())
        noteConstant(Temporary->getType(), *Extended->getValue(), Temporary->getExprLoc());
    } else if (auto *Literal = dyn_cast<CompoundLiteralExpr>(&Node)) {
      if (APValue *Value = cachedValue(*Literal))
        noteConstant(Literal->getType(), *Value, Literal->getExprLoc());
    } else if (auto *Cast = dyn_cast<BuiltinBitCastExpr>(&Node)) {
      visitBitCast(*Cast);
    } else {
      Operands.fold(Node);
    }
  }

  // The evaluator would place the logical members at the physical offsets.
  void visitBitCast(const BuiltinBitCastExpr &Cast) {
    const Member *Packed = Unit.packedInside(Cast.getType());
    Packed = Packed ? Packed : Unit.packedInside(Cast.getSubExpr()->getType());
    if (Packed && (!Function || Function->isConstexpr() || Cast.getSubExpr()->isEvaluatable(Context)))
      Unit.refuse(Cast.getBeginLoc(), rust::Misuse::ConstantBitCast, *Packed);
  }

  // Code generation would put the constant address of the slot in place of such a reference.
  void visitName(Stmt *&Slot, DeclRefExpr &Name) {
    auto *Variable = dyn_cast<VarDecl>(Name.getDecl());
    // A structured binding names its hidden variable before the walk has finished with that.
    if (Name.isNonOdrUse() != NOUR_Constant || !Variable || !isLocalPointer(*Variable))
      return;
    // A lambda has not captured it.
    if (Name.refersToEnclosingVariableOrCapture() ||
        (Function &&
         Variable->getDeclContext()->getNonClosureAncestor() != Function->getNonClosureAncestor()) ||
        (Function && isLambdaCallOperator(Function) && Variable->getDeclContext() != Function))
      return buildAtUse(Slot, *Variable, *packedTarget(Unit, *Variable->getEvaluatedValue()));
    Name.DeclRefExprBits.NonOdrUseReason = NOUR_None;
  }

  void buildAtUse(Stmt *&Slot, VarDecl &Constant, const Member &Packed) {
    if (Detached.contains(&Slot) || cast<Expr>(Slot)->HasSideEffects(Context))
      Unit.refuse(Slot->getBeginLoc(), rust::Misuse::LastingReference, Packed);
    else
      ConstantUses.insert({&Slot, Constant.getInitializingDeclaration()});
  }

  void noteConstant(QualType Type, APValue &Value, SourceLocation Where) {
    if (const Member *Packed = packedTarget(Unit, Value))
      Unit.refuse(Where.isValid() ? Where : Packed->Field->getLocation(),
                  Value.isMemberPointer() ? rust::Misuse::MemberPointer : rust::Misuse::LastingReference,
                  *Packed);
    if (Unit.packedInside(Type))
      Constants.insert({&Value, {Type, Where}});
  }

  static void forgetValue(VarDecl &Variable) {
    EvaluatedStmt *Cache = Variable.ensureEvaluatedStmt();
    Cache->Evaluated = APValue();
    Cache->HasConstantInitialization = false;
    Variable.setConstexpr(false);
  }

  bool isStoreToReload(const Stmt &Node, const Stmt *Parent) {
    const auto *Binary = dyn_cast<BinaryOperator>(&Node);
    const auto *Unary = dyn_cast<UnaryOperator>(&Node);
    const Expr *Target = Binary && Binary->isAssignmentOp() ? Binary->getLHS() : nullptr;
    Target = Unary && Unary->isPrefix() ? Unary->getSubExpr() : Target;
    if (!Target || Target->getType()->isRecordType() || Target->refersToBitField())
      return false;
    const Place Found = Checker.Where.of(Target);
    // What a pointer leads to is read again only where the value is used, and may have been rounded.
    const bool IsUsed = !Parent || isa<Expr, ReturnStmt, IfStmt, WhileStmt, CompoundStmt>(Parent);
    const bool MayBeRounded = Target->getType()->isFloatingType() && Target->isOrdinaryOrBitFieldObject() &&
                              !Target->getType().isVolatileQualified();
    return Found.isKnown() || (Found && IsUsed && MayBeRounded);
  }

  // The value of an assignment is the stored one, but code generation would reuse the one from before the
  // store.
  Expr *reload(Expr *Store) {
    // Unlike `*&`, this node also takes the lane of a vector.
    auto *Stored = new (Context)
        OpaqueValueExpr(Store->getExprLoc(), Store->getType(), VK_LValue, Store->getObjectKind(), Store);
    Stored->setIsUnique(true);
    return Store->isGLValue() ? Stored : Make.convert(Stored, Store->getType(), CK_LValueToRValue);
  }

  ASTContext &Context;
  Nodes &Make;
  Uses Checker;
  ConstantOperands Operands;
  GetterCalls Getters{Context};
  // Whether something was met, since the last static variable, that code generation could not fold.
  bool NeedsEvaluator = false;

  llvm::SetVector<MemberExpr *> Accesses;
  llvm::SetVector<UnaryOperator *> MemberPointers;
  llvm::MapVector<Stmt **, VarDecl *> ConstantUses;
  llvm::SetVector<Stmt **> Reloads;
  llvm::MapVector<Stmt **, CXXParenListInitExpr *> ParenthesizedLists;
  llvm::MapVector<InitListExpr *, std::optional<std::string>> Lists;
  std::vector<CXXConstructorDecl *> Constructors;
  std::vector<CXXMethodDecl *> Assignments;
  llvm::MapVector<APValue *, std::pair<QualType, SourceLocation>> Constants;
  llvm::SetVector<VarDecl *> NoLongerConstant;
};

} // namespace

void rewrite(Session &Unit, Nodes &Make) {
  if (llvm::none_of(Unit.Records, [](const Record &Each) { return Each.Layout != nullptr; }))
    return;
  Rewriter Pass(Unit, Make);
  Pass.survey();
  if (!Unit.Compiler.getDiagnostics().hasUncompilableErrorOccurred())
    Pass.change();
}

} // namespace tightpack
