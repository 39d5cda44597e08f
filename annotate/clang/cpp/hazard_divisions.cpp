// Finds the size of a packed type that is divided by a constant.

#include "hazard_parts.h"
#include "stores.h"

namespace tightpack::hazards {
namespace {

// Whether it is a local variable whose function does nothing but read it.
bool isOnlyRead(const VarDecl &Variable) {
  const auto *Function = dyn_cast<FunctionDecl>(Variable.getDeclContext());
  if (!Function || !Variable.isLocalVarDecl())
    return false;
  const auto Names = [&](const Stmt &Node) {
    return isa<DeclRefExpr>(Node) && cast<DeclRefExpr>(Node).getDecl() == &Variable;
  };
  int OtherUses = 0;
  anyNode(Function->getBody(), [&](const Stmt &Node) {
    const auto *Cast = dyn_cast<ImplicitCastExpr>(&Node);
    if (Cast && Cast->getCastKind() == CK_LValueToRValue && Names(*Cast->getSubExpr()->IgnoreParens()))
      --OtherUses;
    OtherUses += Names(Node) ? 1 : 0;
    return false;
  });
  return OtherUses == 0;
}

// The expression that gives a constant its value, or that a function without parameters returns.
const Expr *valueOfName(const Expr &Name) {
  if (const auto *Call = dyn_cast<CallExpr>(&Name)) {
    const FunctionDecl *Callee = Call->getNumArgs() == 0 ? Call->getDirectCallee() : nullptr;
    const auto *Body = Callee ? dyn_cast_or_null<CompoundStmt>(Callee->getBody()) : nullptr;
    const auto *Return = Body && Body->size() == 1 ? dyn_cast<ReturnStmt>(Body->body_front()) : nullptr;
    return Return ? Return->getRetValue() : nullptr;
  }
  if (const auto *List = dyn_cast<InitListExpr>(&Name))
    return List->getNumInits() == 1 ? List->getInit(0) : nullptr;
  const Decl *Named = isa<DeclRefExpr, MemberExpr>(Name) ? Name.getReferencedDeclOfCallee() : nullptr;
  if (const auto *Enumerator = dyn_cast_or_null<EnumConstantDecl>(Named))
    return Enumerator->getInitExpr();
  const auto *Variable = dyn_cast_or_null<VarDecl>(Named);
  const Expr *Value = Variable && !isa<ParmVarDecl>(Variable) ? Variable->getAnyInitializer() : nullptr;
  const bool IsFixed = Value && (Variable->getType().isConstQualified() ||
                                 (anyNode(Value, isSizeOf) && isOnlyRead(*Variable)));
  return IsFixed ? Value : nullptr;
}

// Follows names for a bounded number of steps in all, since a name may lead to itself.
struct Resolver {
  Session &Unit;
  unsigned StepsLeft = 32;

  const Expr &resolve(const Expr &Value) {
    const Expr &Bare = *Value.IgnoreParenCasts();
    const Expr *Next = StepsLeft > 0 ? valueOfName(Bare) : nullptr;
    if (!Next || Next->isInstantiationDependent())
      return Bare;
    --StepsLeft;
    return resolve(*Next);
  }

  // The packed type whose size is a factor of the value, and the product of the other constant factors.
  std::optional<std::pair<QualType, uint64_t>> packedSize(const Expr &Value) {
    const Expr &Bare = resolve(Value);
    if (isSizeOf(Bare)) {
      const QualType Type = cast<UnaryExprOrTypeTraitExpr>(Bare).getTypeOfArgument().getNonReferenceType();
      if (Unit.packedInside(Type) && Type->isConstantSizeType())
        return std::pair(Type, uint64_t(1));
    }
    const auto *Product = dyn_cast<BinaryOperator>(&Bare);
    if (!Product || Product->getOpcode() != BO_Mul)
      return std::nullopt;
    for (const auto &[One, Other] :
         {std::pair(Product->getLHS(), Product->getRHS()), std::pair(Product->getRHS(), Product->getLHS())})
      if (const auto Found = packedSize(*One))
        return std::pair(Found->first, Found->second * constantOf(Unit.context(), *Other).value_or(1));
    return std::nullopt;
  }
};

} // namespace

std::optional<Divisions::Division> Divisions::read(const BinaryOperator &Operator,
                                                   const Decl *Function) const {
  const auto Dividend = Resolver{Unit}.packedSize(*Operator.getLHS());
  // Dividing by a packed size asks how many records fit.
  if (!Dividend || Resolver{Unit}.packedSize(*Operator.getRHS()))
    return std::nullopt;
  const Expr &Divisor = Resolver{Unit}.resolve(*Operator.getRHS());
  std::optional<uint64_t> Number = constantOf(Unit.context(), Divisor);
  if (Number && Operator.isShiftOp())
    Number = *Number < 64 ? uint64_t(1) << *Number : 0;
  if (!Number)
    return std::nullopt;
  return Division{&Operator, Function, Dividend->first, Dividend->second, *Number, isSizeOf(Divisor)};
}

void Divisions::see(const BinaryOperator &Operator, const Decl *Function) {
  if (!Operator.getType()->isIntegerType())
    return;
  const BinaryOperatorKind Kind = Operator.getOpcode();
  if (Kind == BO_Add) {
    const Expr *Left = Operator.getLHS()->IgnoreParenCasts(), *Right = Operator.getRHS()->IgnoreParenCasts();
    for (const auto &[One, Other] : {std::pair(Left, Right), std::pair(Right, Left)})
      if (const auto *Literal = dyn_cast<IntegerLiteral>(Other);
          Literal && Literal->getValue() != 0 && isa<BinaryOperator>(One))
        Incremented.insert(One);
  } else if (Kind == BO_Div || Kind == BO_Shr || Kind == BO_Rem) {
    if (const std::optional<Division> Found = read(Operator, Function))
      (Kind == BO_Rem ? Remainders : Quotients).push_back(*Found);
  }
}

void Divisions::report(Reporter &Out) {
  const ASTContext &Context = Unit.context();
  for (const Division &Each : Quotients) {
    const auto IsItsRemainder = [&](const Division &Other) {
      return Other.Function == Each.Function && Other.Divisor == Each.Divisor &&
             Context.hasSameUnqualifiedType(Other.Type, Each.Type);
    };
    const std::string Name = Out.nameOf(Each.Type);
    const rust::Division Facts{rust::text(Name),
                               Context.getTypeSize(Each.Type) / 8,
                               Before.size(Each.Type),
                               Each.Factor,
                               Each.Divisor,
                               Each.DivisorIsSize,
                               Incremented.contains(Each.Operator) ||
                                   llvm::any_of(Remainders, IsItsRemainder)};
    Out.warn(Each.Operator->getOperatorLoc(), tightpack_division_hazard(&Facts));
  }
}

} // namespace tightpack::hazards
