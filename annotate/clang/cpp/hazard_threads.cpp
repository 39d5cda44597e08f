// Finds the stores by which the threads of an OpenMP region write different elements of one packed array.

#include "hazard_parts.h"
#include "stores.h"

#include "clang/AST/DeclOpenMP.h"
#include "clang/AST/StmtOpenMP.h"

namespace tightpack::hazards {
namespace {

const VarDecl *variableOf(const Stmt &Node) {
  const auto *Name = dyn_cast<DeclRefExpr>(&Node);
  return Name ? dyn_cast<VarDecl>(Name->getDecl()) : nullptr;
}

const Expr *storedTo(const Stmt &Node) {
  if (const auto *Binary = dyn_cast<BinaryOperator>(&Node))
    return Binary->isAssignmentOp() ? Binary->getLHS() : nullptr;
  const auto *Unary = dyn_cast<UnaryOperator>(&Node);
  return Unary && Unary->isIncrementDecrementOp() ? Unary->getSubExpr() : nullptr;
}

// The array and the index in `array[index]`, built in or overloaded.
std::pair<const Expr *, const Expr *> partsOfSubscript(const Expr &Value) {
  if (const auto *Element = dyn_cast<ArraySubscriptExpr>(&Value))
    return {Element->getBase(), Element->getIdx()};
  const auto *Call = dyn_cast<CXXOperatorCallExpr>(&Value);
  if (Call && Call->getOperator() == OO_Subscript && Call->getNumArgs() == 2)
    return {Call->getArg(0), Call->getArg(1)};
  return {};
}

bool sharesLoop(const OMPExecutableDirective &Directive) {
  const OpenMPDirectiveKind Kind = Directive.getDirectiveKind();
  return isOpenMPLoopDirective(Kind) &&
         (isOpenMPWorksharingDirective(Kind) || isOpenMPTaskLoopDirective(Kind) ||
          isOpenMPDistributeDirective(Kind) || isOpenMPGenericLoopDirective(Kind));
}

// What is known on the way down from a directive that starts threads or shares a loop among them.
class Region {
public:
  Region(Session &Unit, Reporter &Out, bool StartsThreads)
      : Unit(Unit), Out(Out), StartsThreads(StartsThreads) {}

  void search(const Stmt *Node) {
    if (const auto *Directive = dyn_cast_or_null<OMPExecutableDirective>(Node))
      return enter(*Directive);
    if (const auto *Captured = dyn_cast_or_null<CapturedStmt>(Node))
      return search(Captured->getCapturedStmt());
    if (!Node || isa<LambdaExpr>(Node))
      return;
    if (const auto *Declarations = dyn_cast<DeclStmt>(Node))
      for (const Decl *Each : Declarations->decls())
        if (const auto *Variable = dyn_cast<VarDecl>(Each); Variable && Variable->hasLocalStorage())
          declare(*Variable);
    // As in `if (thread == 0)`.
    if (const auto *Choice = dyn_cast<IfStmt>(Node); Choice && Choice->getCond())
      if (const auto *Test = dyn_cast<BinaryOperator>(Choice->getCond()->IgnoreParenImpCasts());
          Test && Test->getOpcode() == BO_EQ &&
          Varying.contains(variableOf(*Test->getLHS()->IgnoreParenImpCasts())))
        return search(Choice->getElse());
    if (const Expr *Target = storedTo(*Node)) {
      check(*Target);
      if (const VarDecl *Variable = variableOf(*Target); Variable && varies(cast<Expr>(Node)))
        Varying.insert(Variable);
    }
    for (const Stmt *Child : Node->children())
      search(Child);
  }

private:
  void enter(const OMPExecutableDirective &Directive) {
    using namespace llvm::omp;
    const OpenMPDirectiveKind Kind = Directive.getDirectiveKind();
    const bool IsOneAtATime = llvm::is_contained(
        {OMPD_critical, OMPD_ordered, OMPD_atomic, OMPD_single, OMPD_master, OMPD_masked}, Kind);
    if (IsOneAtATime || !Directive.hasAssociatedStmt())
      return;
    const auto *Default = Directive.getSingleClause<OMPDefaultClause>();
    const bool CopiesAll = Default && Default->getDefaultKind() == DefaultKind::OMP_DEFAULT_firstprivate;
    for (const OMPClause *Clause : Directive.clauses())
      if (isa<OMPPrivateClause, OMPLastprivateClause, OMPReductionClause, OMPLinearClause>(Clause) ||
          (isa<OMPFirstprivateClause>(Clause) && (CopiesAll || !Clause->isImplicit())))
        for (const Stmt *Item : Clause->children())
          // The copies of a pointer lead to one object.
          if (const VarDecl *Variable = Item ? variableOf(*Item) : nullptr;
              Variable && !(isa<OMPFirstprivateClause>(Clause) && Variable->getType()->isPointerType()))
            Private.insert(Variable);
    if (const auto *Loop = dyn_cast<OMPLoopDirective>(&Directive); Loop && sharesLoop(Directive))
      for (const Expr *Counter : Loop->counters())
        if (const VarDecl *Variable = Counter ? variableOf(*Counter) : nullptr) {
          Private.insert(Variable);
          Varying.insert(Variable);
        }
    search(Directive.getRawStmt());
  }

  void declare(const VarDecl &Variable) {
    const QualType Type = Variable.getType();
    const bool IsAlias = Type->isReferenceType() || (Type->isPointerType() && Type.isConstQualified());
    if (!IsAlias || !Variable.hasInit() || !isShared(*Variable.getInit()))
      Private.insert(&Variable);
    if (varies(Variable.getInit()))
      Varying.insert(&Variable);
  }

  // Whether threads have different values for it.
  bool varies(const Expr *Index) const {
    return anyNode(Index, [&](const Stmt &Node) {
      const auto *Call = dyn_cast<CallExpr>(&Node);
      const FunctionDecl *Callee = Call ? Call->getDirectCallee() : nullptr;
      return Varying.contains(variableOf(Node)) ||
             (Callee && Callee->getIdentifier() && Callee->getName() == "omp_get_thread_num");
    });
  }

  // Whether all threads mean one object by it. Where the threads were started elsewhere, each has its own
  // locals.
  bool isShared(const Expr &Object) const {
    return !anyNode(&Object, [&](const Stmt &Node) {
      const VarDecl *Variable = variableOf(Node);
      if (!Variable)
        return (isa<CallExpr>(Node) && !partsOfSubscript(cast<Expr>(Node)).first) ||
               isa<CXXNewExpr, MaterializeTemporaryExpr, CompoundLiteralExpr>(Node) ||
               (isa<CXXThisExpr>(Node) && !StartsThreads);
      return Private.contains(Variable) || Variable->getTLSKind() != VarDecl::TLS_None ||
             Variable->hasAttr<OMPThreadPrivateDeclAttr>() || (Variable->hasLocalStorage() && !StartsThreads);
    });
  }

  void check(const Expr &Target) {
    const Expr *Array = Target.IgnoreParenImpCasts();
    bool IndexVaries = false;
    for (auto Parts = partsOfSubscript(*Array); Parts.first; Parts = partsOfSubscript(*Array)) {
      IndexVaries |= varies(Parts.second);
      Array = Parts.first->IgnoreParenImpCasts();
    }
    const auto *Access = dyn_cast<MemberExpr>(Array);
    const Member *Packed = Access ? Unit.member(Access->getMemberDecl()) : nullptr;
    if (Packed && !Packed->isAtomic() && IndexVaries && isShared(*Access->getBase()))
      Out.warn(Access->getMemberLoc(), tightpack_thread_hazard(rust::text(Packed->Field->getName())));
  }

  Session &Unit;
  Reporter &Out;
  const bool StartsThreads;
  llvm::DenseSet<const VarDecl *> Private, Varying;
};

} // namespace

void checkThreads(Session &Unit, Reporter &Out, const OMPExecutableDirective &Directive) {
  const OpenMPDirectiveKind Kind = Directive.getDirectiveKind();
  const bool StartsThreads =
      isOpenMPParallelDirective(Kind) || isOpenMPTeamsDirective(Kind) || isOpenMPTaskLoopDirective(Kind);
  if (StartsThreads || sharesLoop(Directive))
    Region(Unit, Out, StartsThreads).search(&Directive);
}

} // namespace tightpack::hazards
