// Finds what TIGHTPACK_COLUMN and the HDF5 macros leave, and puts generated functions and tables in its
// place.
//
//   __builtin_choose_expr(1, &__tightpack_column, offsetof(T, m))   ->   &copy_m
//   __tightpack_members(sizeof *records, "x, y")                    ->   {{"x", facts, &copy_x}, ..., {0}}
//
// Nothing defines the two functions, so what is missed here does not link.

#include "column_parts.h"
#include "shape.h"
#include "walk.h"

#include "clang/AST/RecordLayout.h"
#include "llvm/ADT/Sequence.h"
#include "llvm/ADT/SetVector.h"

namespace tightpack::columns {
namespace {

constexpr StringRef ColumnMarker = "__tightpack_column", MembersMarker = "__tightpack_members";

bool isNamed(const Decl *Any, StringRef Name) {
  const auto *Function = dyn_cast_or_null<FunctionDecl>(Any);
  return Function && Function->getIdentifier() && Function->getName() == Name;
}

bool isColumnMarker(const Expr *Value) {
  const auto *Unary = dyn_cast<UnaryOperator>(Value);
  return Unary && isNamed(Unary->getSubExpr()->getReferencedDeclOfCallee(), ColumnMarker);
}

// Whether Clang has computed a constant from the marker.
bool holdsMarker(const APValue &Value) {
  if (Value.isLValue())
    return isNamed(Value.getLValueBase().dyn_cast<const ValueDecl *>(), ColumnMarker);
  if (Value.isUnion())
    return Value.getUnionField() && holdsMarker(Value.getUnionValue());
  const auto Any = [](unsigned Count, const auto &Part) {
    return llvm::any_of(llvm::seq(Count), [&](unsigned I) { return holdsMarker(Part(I)); });
  };
  if (Value.isArray())
    return (Value.hasArrayFiller() && holdsMarker(Value.getArrayFiller())) ||
           Any(Value.getArrayInitializedElts(),
               [&](unsigned I) -> auto & { return Value.getArrayInitializedElt(I); });
  return Value.isStruct() &&
         (Any(Value.getStructNumBases(), [&](unsigned I) -> auto & { return Value.getStructBase(I); }) ||
          Any(Value.getStructNumFields(), [&](unsigned I) -> auto & { return Value.getStructField(I); }));
}

class Resolver : public Walk {
public:
  Resolver(Session &Unit, Nodes &Make) : Walk(Unit), Context(Unit.context()), Make(Make) {}

  void visitDecl(Decl &Any) override {
    auto *Variable = dyn_cast<VarDecl>(&Any);
    if (const APValue *Value = Variable && Variable->hasInit() ? Variable->getEvaluatedValue() : nullptr;
        Value && holdsMarker(*Value))
      StaleVariables.insert(Variable);
  }

  void visitStmt(Stmt *&Slot, Stmt * /*Parent*/) override {
    if (auto *Choice = dyn_cast<ChooseExpr>(Slot); Choice && isColumnMarker(Choice->getLHS())) {
      if (OffsetOfExpr *Offset = offsetIn(*Choice))
        Choice->setLHS(column(*Offset, Choice->getType()));
    } else if (Choice && isColumnMarker(Choice->getRHS())) {
      dropPackedOffset(*Choice);
    } else if (auto *Call = dyn_cast<CallExpr>(Slot); Call && isNamed(Call->getCalleeDecl(), MembersMarker)) {
      Slot = members(*Call);
    } else if (auto *Constant = dyn_cast<ConstantExpr>(Slot)) {
      if (Constant->getResultStorageKind() == ConstantResultStorageKind::APValue &&
          holdsMarker(Constant->APValueResult()))
        StaleResults.insert(Constant);
    } else if (auto *Temporary = dyn_cast<MaterializeTemporaryExpr>(Slot)) {
      if (auto *Kept = Temporary->getLifetimeExtendedTemporaryDecl();
          Kept && Kept->getValue() && holdsMarker(*Kept->getValue()))
        StaleVariables.insert(cast<VarDecl>(Kept->getExtendingDecl()));
    }
  }

  // All are forgotten first, since one may be computed from another.
  void evaluateAgain() {
    for (VarDecl *Variable : StaleVariables) {
      Variable->ensureEvaluatedStmt()->WasEvaluated = false;
      Variable->ensureEvaluatedStmt()->Evaluated = APValue();
    }
    for (ConstantExpr *Constant : StaleResults)
      Constant->ConstantExprBits.APValueKind = APValue::None;
    for (ConstantExpr *Constant : StaleResults)
      if (Expr::EvalResult Result; Constant->getSubExpr()->EvaluateAsConstantExpr(Result, Context))
        Constant->MoveIntoResult(Result.Val, Context);
    for (VarDecl *Variable : StaleVariables)
      Variable->evaluateValue();
  }

private:
  uint64_t size(QualType Type) const { return Context.getTypeSizeInChars(Type).getQuantity(); }

  // The physical form has no such path.
  void dropPackedOffset(ChooseExpr &Choice) const {
    const OffsetOfExpr *Offset = offsetIn(Choice);
    for (unsigned I = 0; Offset && I < Offset->getNumComponents(); ++I)
      if (const OffsetOfNode &Step = Offset->getComponent(I);
          Step.getKind() == OffsetOfNode::Field && Unit.member(Step.getField()))
        Choice.setLHS(Make.integer(0, Choice.getType()));
  }

  Expr *column(OffsetOfExpr &Offset, QualType Pointer) {
    Make.Position = Offset.getBeginLoc();
    const QualType Whole = Offset.getTypeSourceInfo()->getType();
    QualType Type = Whole;
    Spot Where;
    const Expr *Variable = nullptr;
    for (unsigned I = 0; I < Offset.getNumComponents(); ++I) {
      const OffsetOfNode &Step = Offset.getComponent(I);
      if (Step.getKind() == OffsetOfNode::Field) {
        Where.enter(Unit, *Step.getField());
        Type = Step.getField()->getType();
      } else if (Step.getKind() == OffsetOfNode::Base) {
        const ASTRecordLayout &Layout = Context.getASTRecordLayout(Type->getAsRecordDecl());
        Type = Step.getBase()->getType();
        Where.innermost().Offset += Layout.getBaseClassOffset(Type->getAsCXXRecordDecl()).getQuantity();
      } else {
        const Expr *Index = Offset.getIndexExpr(Step.getArrayExprIndex());
        const ConstantArrayType *Array = Context.getAsConstantArrayType(Type);
        Type = Context.getAsArrayType(Type)->getElementType();
        if (Expr::EvalResult Result; !Index->EvaluateAsInt(Result, Context))
          Variable = Index;
        else if (const uint64_t At = Result.Val.getInt().extOrTrunc(64).getZExtValue();
                 Array && At < Array->getZExtSize())
          Where.innermost().Offset += At * size(Type);
        else
          Unit.error(Index->getExprLoc(), "this index of a column lies outside its array");
      }
    }
    Where.Size = size(Type);
    if (Variable && Where.Packed)
      Unit.error(Variable->getExprLoc(), "a column of packed member '" + Where.Packed->Field->getName() +
                                             "' needs a constant index; take the column of the whole array");
    // tightpack.h then copies by the offset.
    if (Variable)
      return Make.convert(Make.integer(0, Context.IntTy), Pointer, CK_NullToPointer);
    return copyFunction(Unit, Make, Pointer, size(Whole), Where);
  }

  Expr *list(QualType Type, ArrayRef<Expr *> Items) const {
    InitListExpr *List = bracedList(Context, Make.Position, Items);
    List->setType(Type);
    return List;
  }

  // Defines a constant array, and gives its address.
  Expr *table(QualType Pointer, ArrayRef<Expr *> Items) const {
    const QualType Type = Context.getConstantArrayType(
        Pointer->getPointeeType(), llvm::APInt(64, Items.size()), nullptr, ArraySizeModifier::Normal, 0);
    VarDecl *Table =
        Make.global("__tightpack_table." + std::to_string(Unit.Synthesized.size()), list(Type, Items));
    return Make.convert(Make.name(Table), Pointer, CK_ArrayToPointerDecay);
  }

  rust::Candidate describe(const Numbers &Each) const {
    const Member *Packed = Each.Where.Packed;
    return {rust::text(Each.Name),
            rust::text(Each.FullName),
            rust::text(Each.Refusal),
            Each.Overlap,
            Each.Union.value_or(0),
            rust::list(Each.Shape),
            Each.Type.isNull() ? rust::Leaf::Other : leafOf(Unit, Each.Type),
            Each.Where.Size,
            Each.Bits,
            Each.Where.BitField != nullptr,
            Packed ? Packed->Owner->Layout : nullptr,
            Packed ? Packed->Index : 0};
  }

  Expr *members(CallExpr &Call) {
    Make.Position = Call.getBeginLoc();
    const QualType Whole =
        cast<UnaryExprOrTypeTraitExpr>(Call.getArg(0)->IgnoreImpCasts())->getTypeOfArgument();
    const StringRef Paths = cast<StringLiteral>(Call.getArg(1)->IgnoreImpCasts())->getString();
    const std::string Name = Whole.getUnqualifiedType().getAsString(canonicalPolicy(Context));
    if (!Whole->isRecordType()) {
      Unit.error(Make.Position, "the records of a file must be structs, and not '" + Name + "'");
      return &Call;
    }
    Expr *&Known = Tables[Whole->getAsRecordDecl()->getDefinition()][Paths];
    if (Known)
      return Known;
    const std::vector<Numbers> All = numbersIn(Unit, *Whole->getAsRecordDecl()->getDefinition());
    const auto Candidates = llvm::map_to_vector(All, [&](const Numbers &Each) { return describe(Each); });
    const rust::Datasets Chosen =
        tightpack_datasets(rust::text(Name), rust::list(Candidates), rust::text(Paths));
    if (const StringRef Errors = rust::string(Chosen.Errors); !Errors.empty()) {
      llvm::for_each(llvm::split(Errors, '\n'), [&](StringRef Error) { Unit.error(Make.Position, Error); });
      return &Call;
    }
    const QualType Row = Call.getType()->getPointeeType();
    const auto Fields = llvm::to_vector(Row->getAsRecordDecl()->fields());
    SmallVector<Expr *> Rows;
    for (const rust::Dataset &Each : rust::items(Chosen.All)) {
      const QualType Facts = Fields[1]->getType();
      const auto Fact = [&](uint64_t Value) { return Make.integer(Value, Facts->getPointeeType()); };
      Rows.push_back(
          list(Row, {Make.convert(Make.string(rust::string(Each.Name)), Fields[0]->getType(), CK_NoOp),
                     table(Facts, llvm::map_to_vector(rust::items(Each.Facts), Fact)),
                     copyFunction(Unit, Make, Fields[2]->getType(), size(Whole), All[Each.Index].Where)}));
    }
    Rows.push_back(Make.zero(Row));
    return Known = table(Call.getType(), Rows);
  }

  ASTContext &Context;
  Nodes &Make;
  llvm::DenseMap<const Decl *, llvm::StringMap<Expr *>> Tables;
  llvm::SetVector<VarDecl *> StaleVariables;
  llvm::SetVector<ConstantExpr *> StaleResults;
};

} // namespace

OffsetOfExpr *offsetIn(const ChooseExpr &Choice) {
  // The first form outlives its marker.
  if (auto *Offset = dyn_cast<OffsetOfExpr>(Choice.getRHS());
      Offset && Choice.getType()->isFunctionPointerType())
    return Offset;
  return isColumnMarker(Choice.getRHS()) ? dyn_cast<OffsetOfExpr>(Choice.getLHS()) : nullptr;
}

void markedUsed(Session &Unit, const Decl *Used) {
  if (!isNamed(Used, ColumnMarker) && !isNamed(Used, MembersMarker))
    return;
  const LangOptions &Language = Unit.context().getLangOpts();
  if (Language.CompilingPCH || Language.isCompilingModule())
    return Unit.error(Used->getLocation(),
                      "a precompiled header or a module cannot use TIGHTPACK_COLUMN or the "
                      "HDF5 macros; include the header that does in the usual way");
  Unit.HasColumns = Unit.HoldsCodeGeneration = true;
}

void finish(Session &Unit, Nodes &Make) {
  if (!Unit.HasColumns)
    return;
  Resolver Columns(Unit, Make);
  Columns.walkDecl(Unit.context().getTranslationUnitDecl());
  Columns.evaluateAgain();
}

} // namespace tightpack::columns
