// Writes the function that gathers and scatters one column. Its accesses are marked like the user's, so the
// pass treats it as it would a hand-written loop:
//
//   for (i = 0; i < count; ++i) { memcpy(values, &records[i].member, size); values += size; }

#include "column_parts.h"
#include "records.h"

#include "llvm/ADT/SmallVectorExtras.h"

namespace tightpack::columns {
namespace {

class CopyWriter {
public:
  CopyWriter(Session &Unit, Nodes &Make, FunctionDecl &Function, uint64_t RecordSize, Spot Where)
      : Context(Unit.context()), Make(Make), Function(Function), RecordSize(RecordSize),
        Where(std::move(Where)) {
    // Elements in a row are one piece.
    for (auto &Repeats = this->Where.innermost().Repeats;
         !this->Where.BitField && !Repeats.empty() && Repeats.back().Stride == this->Where.Size;)
      this->Where.Size *= Repeats.pop_back_val().Count;
  }

  Stmt *body() {
    Values = variable("next", pointerTo(Context.CharTy, read(Function.getParamDecl(2))));
    Stmt *Choice = IfStmt::Create(Context, Make.Position, IfStatementKind::Ordinary, nullptr, nullptr,
                                  read(Function.getParamDecl(3)), Make.Position, Make.Position, loops(true),
                                  Make.Position, loops(false));
    return block({declare(Values), Choice});
  }

private:
  Expr *read(VarDecl *Variable) const {
    return Make.convert(Make.name(Variable), Variable->getType().getUnqualifiedType(), CK_LValueToRValue);
  }
  Expr *number(uint64_t Value) const { return Make.integer(Value, Context.getSizeType()); }
  Expr *pointerTo(QualType Type, Expr *Pointer) const {
    return Make.convert(Pointer, Context.getPointerType(Type), CK_BitCast);
  }
  Expr *binary(Expr *Left, BinaryOperatorKind Kind, Expr *Right) const {
    const QualType Type = Kind == BO_LT ? Context.getLogicalOperationType() : Left->getType();
    return BinaryOperator::Create(Context, Left, Right, Kind, Type, VK_PRValue, OK_Ordinary, Make.Position,
                                  {});
  }
  Expr *advance(VarDecl *Variable, uint64_t Step) const {
    return Make.assign(Make.name(Variable), binary(read(Variable), BO_Add, number(Step)));
  }
  Stmt *block(ArrayRef<Stmt *> Steps) const {
    return CompoundStmt::Create(Context, Steps, {}, Make.Position, Make.Position);
  }
  Stmt *declare(VarDecl *Variable) const {
    return new (Context) DeclStmt(DeclGroupRef(Variable), Make.Position, Make.Position);
  }
  VarDecl *variable(StringRef Name, Expr *Value) const {
    auto *Variable = VarDecl::Create(Context, &Function, Make.Position, Make.Position,
                                     &Context.Idents.get(Name), Value->getType(), nullptr, SC_None);
    Variable->setInit(Value);
    return Variable;
  }

  // Adds a loop, and gives the address of the element that it has reached.
  Expr *repeat(Expr *Start, Expr *Count, uint64_t Stride) {
    VarDecl *Index = variable("index", number(0));
    Loops.emplace_back(Index, Count);
    return binary(Start, BO_Add, binary(read(Index), BO_Mul, number(Stride)));
  }

  Expr *follow(Expr *Start, const Address &Path) {
    for (const auto [Count, Stride] : Path.Repeats)
      Start = repeat(Start, number(Count), Stride);
    return binary(Start, BO_Add, number(Path.Offset));
  }

  // Neither side need be aligned.
  Expr *bytesAt(Expr *Pointer) const {
    return Make.dereference(pointerTo(byteArray(Context, Where.Size), Pointer));
  }

  Stmt *copyBitField(Expr *Struct, bool Scatters) const {
    const QualType Type = Where.BitField->getType().getUnqualifiedType();
    Expr *Field =
        Make.field(pointerTo(declaredType(Where.BitField->getParent()), Struct), true, Where.BitField);
    Field->setObjectKind(OK_BitField);
    Expr *Value = Make.dereference(pointerTo(Type, read(Values)));
    return Make.assign(Scatters ? Field : Value,
                       Make.convert(Scatters ? Value : Field, Type, CK_LValueToRValue));
  }

  Stmt *copy(Expr *Place, bool Scatters) {
    if (Where.BitField)
      return copyBitField(Place, Scatters);
    if (const Member *Packed = Where.Packed) {
      Expr *View = Make.view(pointerTo(declaredType(Packed->Owner->Decl), Place), *Packed, Make.Position);
      Place = follow(pointerTo(Context.CharTy, Make.addressOf(View)), Where.Inner);
    }
    Expr *Stored = bytesAt(Place), *Value = bytesAt(read(Values));
    return Scatters ? Make.assign(Stored, Value) : Make.assign(Value, Stored);
  }

  Stmt *loops(bool Scatters) {
    Expr *First = pointerTo(Context.CharTy, read(Function.getParamDecl(0)));
    Expr *Place = follow(repeat(First, read(Function.getParamDecl(1)), RecordSize), Where.Outer);
    Stmt *Body = block({copy(Place, Scatters), advance(Values, Where.Size)});
    while (!Loops.empty()) {
      const auto [Index, Count] = Loops.pop_back_val();
      Body = new (Context) ForStmt(Context, declare(Index), binary(read(Index), BO_LT, Count), nullptr,
                                   advance(Index, 1), Body, Make.Position, Make.Position, Make.Position);
    }
    return Body;
  }

  ASTContext &Context;
  Nodes &Make;
  FunctionDecl &Function;
  uint64_t RecordSize;
  Spot Where;
  VarDecl *Values = nullptr;
  // The index and the count of each, from the outermost.
  SmallVector<std::pair<VarDecl *, Expr *>> Loops;
};

} // namespace

Expr *copyFunction(Session &Unit, Nodes &Make, QualType Pointer, uint64_t RecordSize, const Spot &Where) {
  ASTContext &Context = Unit.context();
  const std::string Name = "__tightpack_copy_" + std::to_string(Unit.Synthesized.size());
  const QualType Type = Pointer->getPointeeType();
  auto *Function = FunctionDecl::Create(Context, Context.getTranslationUnitDecl(), Make.Position,
                                        Make.Position, &Context.Idents.get(Name), Type, nullptr, SC_Static);
  Function->setParams(
      llvm::map_to_vector(Type->castAs<FunctionProtoType>()->param_types(), [&](QualType Each) {
        return ParmVarDecl::Create(Context, Function, Make.Position, Make.Position, nullptr,
                                   Each->isPointerType() ? Each.withRestrict() : Each, nullptr, SC_None,
                                   nullptr);
      }));
  Function->setImplicit();
  Function->setBody(CopyWriter(Unit, Make, *Function, RecordSize, Where).body());
  Unit.Synthesized.push_back(Function);
  return Make.convert(Make.name(Function), Pointer, CK_FunctionToPointerDecay);
}

} // namespace tightpack::columns
