// Checks each function with `map_mpi_datatype`, and gives it a body: one call of the glue.

#include "mpi_parts.h"
#include "walk.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/Support/xxhash.h"

namespace tightpack::mpi {

SmallVector<const AnnotateAttr *> viewAttributes(const FunctionDecl &Function) {
  SmallVector<const AnnotateAttr *> All;
  // An explicit specialization keeps its own body. Its first declaration is a copy of the template's.
  const bool IsOwn = Function.getTemplateSpecializationKind() == TSK_ExplicitSpecialization;
  const auto AddFrom = [&](const FunctionDecl &Any) {
    for (const FunctionDecl *Each = Any.getMostRecentDecl(); Each; Each = Each->getPreviousDecl())
      for (const auto *Annotation : Each->specific_attrs<AnnotateAttr>())
        if (isView(Annotation) && !Annotation->isInherited() && !(IsOwn && Each->isFirstDecl()))
          All.push_back(Annotation);
  };
  AddFrom(Function);
  if (const FunctionDecl *Pattern = IsOwn ? nullptr : Function.getTemplateInstantiationPattern(false))
    AddFrom(*Pattern);
  return All;
}

namespace {

struct ViewFinder : Walk {
  using Walk::Walk;
  llvm::SetVector<FunctionDecl *> Found;

  void visitStmt(Stmt *& /*Slot*/, Stmt * /*Parent*/) override {}
  void visitDecl(Decl &Any) override {
    if (auto *Function = dyn_cast<FunctionDecl>(&Any); Function && !viewAttributes(*Function).empty())
      Found.insert(Function->getCanonicalDecl());
  }
};

class BodyWriter {
public:
  BodyWriter(Session &Unit, Nodes &Make) : Unit(Unit), Context(Unit.context()), Make(Make), Types(Unit) {}

  void write(FunctionDecl &Function) {
    const auto Attributes = viewAttributes(Function);
    for (FunctionDecl *Each : Function.redecls())
      if (Each->hasAttrs()) {
        llvm::erase_if(Each->getAttrs(), isView);
        if (Each->getAttrs().empty())
          Each->dropAttrs();
      }
    const AnnotateAttr &View = *Attributes.front();
    const SourceLocation Where = Make.Position = View.getLocation();
    for (const AnnotateAttr *Other : Attributes)
      if (!agree(View, *Other)) {
        Unit.error(Where,
                   "this 'map_mpi_datatype' differs from another on the same function; repeat it unchanged");
        return Unit.note(Other->getLocation(), "the other is here");
      }
    if (const StringRef Fault = faultIn(Function, View); !Fault.empty())
      return Unit.error(Where, "cannot generate '" + Function.getNameAsString() + "': " + Fault);

    // Like any member of a template, a view need not be valid until it is used.
    const bool IsNeeded = Function.isUsed() || Function.isDefined();
    if ((Function.isTemplateInstantiation() && !IsNeeded) || !hasGlue())
      return;
    const bool IsWanted =
        IsNeeded || Context.getLangOpts().EmitAllDecls || Context.getSourceManager().isInMainFile(Where);
    const QualType Type = recordOf(Function, View);
    if (!Type->isRecordType() || Type->isIncompleteType()) {
      if (IsNeeded)
        Unit.error(Where,
                   "'" + nameOf(Type) + "' is not a complete struct in this file; include its definition");
      return;
    }
    Expr *Call = Function.getReturnType()->isVoidType() ? callGlue("__tightpack_mpi_free", {identity(Type)})
                                                        : getDatatype(Function, Type, View, IsWanted);
    if (Call && IsWanted)
      setBody(Function, Call);
  }

private:
  static StringRef membersOf(const AnnotateAttr &View) {
    return View.getAnnotation().drop_front(ViewPrefix.size());
  }

  bool agree(const AnnotateAttr &One, const AnnotateAttr &Other) const {
    const auto Bare = [](const AnnotateAttr &View) {
      std::string Text = membersOf(View).str();
      llvm::erase(Text, ' ');
      return Text;
    };
    const auto SameType = [&](const Expr *A, const Expr *B) {
      return A->getType()->isDependentType() || B->getType()->isDependentType() ||
             Context.hasSameType(A->getType(), B->getType());
    };
    return Bare(One) == Bare(Other) && llvm::equal(One.args(), Other.args(), SameType);
  }

  bool hasGlue() const { return findGlobal<FunctionDecl>(Context, "__tightpack_mpi_get") != nullptr; }

  // Whether this file calls the function, or other files expect it here.
  bool needsCode(const FunctionDecl &Function) const {
    const FunctionDecl *Definition = Function.getDefinition();
    return Function.isUsed() ||
           (Definition && !isDiscardableGVALinkage(Context.GetGVALinkageForFunction(Definition)));
  }

  StringRef faultIn(const FunctionDecl &Function, const AnnotateAttr &View) const {
    const auto *Method = dyn_cast<CXXMethodDecl>(&Function);
    const QualType Result = Function.getReturnType();
    if (Method && !Method->isStatic())
      return "a datatype belongs to the class, not to an object; make the function static";
    if (Function.getNumParams() != 0 || Function.isVariadic())
      return "it has parameters; remove them";
    if (Function.isConstexpr() || Function.isDeleted())
      return "it calls MPI, so it cannot be constexpr or deleted";
    const auto *Handle = findGlobal<TypedefNameDecl>(Context, "MPI_Datatype");
    // A plain `int` is a handle in MPICH alone.
    const bool IsHandle = Handle && Context.hasSameUnqualifiedType(Result, Handle->getUnderlyingType()) &&
                          !isa<BuiltinType>(Result.getTypePtr());
    if (!IsHandle && !Result->isVoidType())
      return "it must return 'MPI_Datatype', or 'void' if it is to free the struct's datatypes";
    if (Result->isVoidType() && !membersOf(View).empty())
      return "a 'void' function frees all of the struct's datatypes; remove the members, or return "
             "'MPI_Datatype'";
    if (!hasGlue() && needsCode(Function))
      return "MPI's macros are not defined here; include <mpi.h> first, and after it \"tightpack_mpi.h\" if "
             "the "
             "source is preprocessed in a step of its own";
    return "";
  }

  QualType recordOf(const FunctionDecl &Function, const AnnotateAttr &View) const {
    if (const auto *Method = dyn_cast<CXXMethodDecl>(&Function))
      return declaredType(Method->getParent());
    return (*View.args_begin())->getType()->getPointeeType().getUnqualifiedType();
  }

  std::string nameOf(QualType Type) const { return Type.getAsString(canonicalPolicy(Context)); }

  // A number that stands for a record, or for its view with this description, in every file of the program.
  Expr *identity(QualType Type, StringRef Description = "") const {
    const SourceManager &Sources = Context.getSourceManager();
    std::string Key = nameOf(Type) + '\0' + std::to_string(Context.getTypeSize(Type)) + Description.str();
    // Another file may have another class of this name.
    if (const RecordDecl *Decl = Type->getAsRecordDecl();
        Context.getLangOpts().CPlusPlus && !Decl->isExternallyVisible())
      Key += Sources.getBufferName(Sources.getLocForStartOfFile(Sources.getMainFileID())).str() +
             Decl->getLocation().printToString(Sources);
    return Make.integer(std::max<uint64_t>(llvm::xxh3_64bits(Key), 1), wideType());
  }

  QualType wideType() const { return Context.getIntTypeForBitwidth(64, false); }

  Expr *callGlue(StringRef Name, SmallVector<Expr *> Arguments) const {
    auto *Callee = findGlobal<FunctionDecl>(Context, Name);
    for (auto [Argument, Parameter] : llvm::zip_equal(Arguments, Callee->parameters()))
      if (Parameter->getType()->isPointerType())
        Argument = Make.convert(Argument, Parameter->getType(), CK_BitCast);
    Expr *Pointer =
        Make.convert(Make.name(Callee), Context.getPointerType(Callee->getType()), CK_FunctionToPointerDecay);
    return CallExpr::Create(Context, Pointer, Arguments, Callee->getReturnType(), VK_PRValue, Make.Position,
                            {});
  }

  Expr *getDatatype(const FunctionDecl &Function, QualType Type, const AnnotateAttr &View, bool IsWanted) {
    const SourceLocation Where = View.getLocation();
    const rust::Outcome Result =
        tightpack_mpi_view(rust::text(nameOf(Type)), rust::text(Function.getNameAsString()), Types.of(Type),
                           rust::text(membersOf(View)));
    if (const StringRef Errors = rust::string(Result.Errors); !Errors.empty()) {
      llvm::for_each(llvm::split(Errors, '\n'), [&](StringRef Error) { Unit.error(Where, Error); });
      return nullptr;
    }
    DiagnosticsEngine &Engine = Context.getDiagnostics();
    if (IsWanted && Result.Remark.Length != 0 && !Engine.getIgnoreAllWarnings())
      Engine.Report(Where, Engine.getCustomDiagID(DiagnosticsEngine::Remark, "%0"))
          << rust::string(Result.Remark);

    const StringRef Description = rust::string(Result.Description);
    const SourceManager &Sources = Context.getSourceManager();
    const uint64_t HandleSize = Context.getTypeSizeInChars(Function.getReturnType()).getQuantity();
    Expr *Factory = Make.call("__tightpack_mpi_factory", Context.VoidPtrTy,
                              {Make.string(Description), Make.integer(HandleSize, wideType()),
                               Make.integer(0, Context.IntTy),
                               Make.string(Sources.getFileLoc(Where).printToString(Sources))});
    return callGlue("__tightpack_mpi_get", {identity(Type, Description), identity(Type),
                                            Make.string(Function.getQualifiedNameAsString()), Factory});
  }

  void setBody(FunctionDecl &Function, Expr *Call) {
    Stmt *Return = ReturnStmt::Create(Context, Make.Position, Call, nullptr);
    Stmt *Body = CompoundStmt::Create(Context, Return, {}, Make.Position, Make.Position);
    if (FunctionDecl *Definition = Function.getDefinition()) {
      // Code generation hears of a definition inside a class only once its body is parsed.
      if (Definition->hasSkippedBody() && Definition->getLexicalDeclContext()->isRecord())
        Unit.Synthesized.push_back(Definition);
      Definition->setHasSkippedBody(false);
      return Definition->setBody(Body);
    }
    // Each file that needs the function defines it, and the linker keeps one.
    FunctionDecl &Last = *Function.getMostRecentDecl();
    Last.setBody(Body);
    if (Last.isTemplateInstantiation())
      Last.setTemplateSpecializationKind(TSK_ImplicitInstantiation);
    if (isa<CXXMethodDecl>(Last))
      Last.setImplicitlyInline();
    else if (Last.isExternallyVisible())
      Last.addAttr(WeakAttr::CreateImplicit(Context));
    Unit.Synthesized.push_back(&Last);
  }

  Session &Unit;
  ASTContext &Context;
  Nodes &Make;
  Shapes Types;
};

} // namespace

void finish(Session &Unit, Nodes &Make) {
  if (Seen.FirstView.isInvalid())
    return;
  ViewFinder Finder(Unit);
  Finder.walkDecl(Unit.context().getTranslationUnitDecl());
  BodyWriter Writer(Unit, Make);
  for (FunctionDecl *Function : Finder.Found)
    Writer.write(*Function);
}

} // namespace tightpack::mpi
