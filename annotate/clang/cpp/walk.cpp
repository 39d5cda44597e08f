#include "walk.h"

#include "clang/AST/DeclFriend.h"
#include "clang/AST/DeclOpenMP.h"
#include "clang/AST/DeclTemplate.h"
#include "clang/AST/ExprOpenMP.h"
#include "clang/AST/StmtOpenMP.h"
#include "llvm/Support/SaveAndRestore.h"

namespace tightpack {

void Walk::walkDecl(Decl *D) {
  if (!D || D->isInvalidDecl() || !Seen.insert(D).second)
    return;
  const auto WalkInstances = [&](auto *Template) {
    for (auto *Instance : llvm::to_vector(Template->specializations()))
      for (Decl *Redeclaration : Instance->redecls())
        walkDecl(Redeclaration);
  };
  if (auto *Class = dyn_cast<ClassTemplateDecl>(D))
    return WalkInstances(Class);
  if (auto *Callable = dyn_cast<FunctionTemplateDecl>(D))
    return WalkInstances(Callable);
  if (auto *Variable = dyn_cast<VarTemplateDecl>(D))
    return WalkInstances(Variable);
  if (Stmt *Expanded = expansionOf(*D))
    return walkShared(Expanded, nullptr);
  if (D->isTemplated())
    return;
  walkDeclParts(*D);
  visitDecl(*D);
}

void Walk::walkDeclParts(Decl &D) {
  if (auto *Callable = dyn_cast<FunctionDecl>(&D))
    return walkFunction(*Callable);
  if (auto *Variable = dyn_cast<VarDecl>(&D)) {
    auto *Parameter = dyn_cast<ParmVarDecl>(Variable);
    walkType(Parameter ? Parameter->getOriginalType() : Variable->getType());
    if (Variable->hasInit())
      walkStmt(*Variable->getInitAddress(), nullptr);
    if (auto *Whole = dyn_cast<DecompositionDecl>(Variable))
      llvm::for_each(bindingsOf(*Whole), [&](BindingDecl *Part) { walkDecl(Part); });
  } else if (auto *Part = dyn_cast<BindingDecl>(&D)) {
    walkDecl(Part->getHoldingVar());
    walkShared(Part->getBinding(), nullptr);
  } else if (auto *Field = dyn_cast<FieldDecl>(&D)) {
    walkType(Field->getType());
    if (Field->hasNonNullInClassInitializer() && !Field->isBitField())
      walkStmt(*Field->Init.getAddressOfPointer(Unit.context().getExternalSource()), nullptr);
    else
      walkShared(Field->getInClassInitializer(), nullptr);
  } else if (auto *Alias = dyn_cast<TypedefNameDecl>(&D)) {
    walkType(Alias->getUnderlyingType());
  } else if (auto *Friend = dyn_cast<FriendDecl>(&D)) {
    walkDecl(Friend->getFriendDecl());
  } else if (auto *Block = dyn_cast<BlockDecl>(&D)) {
    walkShared(Block->getBody(), nullptr);
  } else if (auto *Reduction = dyn_cast<OMPDeclareReductionDecl>(&D)) {
    walkShared(Reduction->getCombiner(), nullptr);
    walkShared(Reduction->getInitializer(), nullptr);
    walkShared(Reduction->getInitPriv(), nullptr);
  } else if (auto *Scope = dyn_cast<DeclContext>(&D)) {
    const llvm::SaveAndRestore Outside(Function, static_cast<FunctionDecl *>(nullptr));
    for (Decl *Inner : Scope->decls())
      walkDecl(Inner);
  }
}

void Walk::walkFunction(FunctionDecl &D) {
  const llvm::SaveAndRestore Inside(Function, &D);
  for (ParmVarDecl *Parameter : D.parameters())
    walkDecl(Parameter);
  if (!D.doesThisDeclarationHaveABody())
    return;
  if (auto *Constructor = dyn_cast<CXXConstructorDecl>(&D))
    for (CXXCtorInitializer *Initializer : Constructor->inits())
      walkStmt(Initializer->Init, nullptr);
  walkShared(D.getBody(), nullptr);
  // A lambda may stand in a type or in a template argument.
  for (Decl *Local : D.decls())
    if (isa<RecordDecl>(Local))
      walkDecl(Local);
}

void Walk::walkType(QualType Type) {
  while (!Type.isNull() && Type->isVariablyModifiedType()) {
    const clang::Type *Node = Type.getTypePtr();
    if (const auto *Variable = dyn_cast<VariableArrayType>(Node))
      walkShared(Variable->getSizeExpr(), nullptr);
    if (const auto *Of = dyn_cast<TypeOfExprType>(Node))
      walkShared(Of->getUnderlyingExpr(), nullptr);
    if (const auto *Array = dyn_cast<ArrayType>(Node))
      Type = Array->getElementType();
    else if (const auto *Callable = dyn_cast<FunctionType>(Node))
      Type = Callable->getReturnType();
    else if (const QualType Plainer = Node->getLocallyUnqualifiedSingleStepDesugaredType();
             Plainer.getTypePtr() != Node)
      Type = Plainer;
    else
      Type = Node->getPointeeType();
  }
}

// For a node that has several parents, or none that lets us replace it.
void Walk::walkShared(Stmt *Node, Stmt *Parent) {
  if (Node && Seen.insert(Node).second)
    walkStmt(**Detached.insert(new (Unit.context()) Stmt *(Node)).first, Parent);
}

void Walk::walkStmt(Stmt *&Slot, Stmt *Parent) {
  Stmt *const Node = Slot;
  if (!Node)
    return;
  if (!walkSelectedChildren(*Node))
    for (Stmt *&Child : Node->children())
      walkStmt(Child, Node);
  walkHiddenChildren(*Node);
  visitStmt(Slot, Parent);
}

// Walks the children of a node that does not evaluate them all, and says whether it was such a node.
bool Walk::walkSelectedChildren(Stmt &Node) {
  const auto WalkOnly = [&](const Stmt *Chosen) {
    for (Stmt *&Child : Node.children())
      if (Child == Chosen)
        walkStmt(Child, &Node);
    return true;
  };
  switch (Node.getStmtClass()) {
  case Stmt::DeclStmtClass:
    llvm::for_each(cast<DeclStmt>(Node).decls(), [&](Decl *Each) { walkDecl(Each); });
    return true;
  case Stmt::LambdaExprClass: {
    auto &Lambda = cast<LambdaExpr>(Node);
    for (Expr *&Capture : Lambda.capture_inits())
      walkStmt(reinterpret_cast<Stmt *&>(Capture), &Node);
    walkDecl(Lambda.getLambdaClass());
    return true;
  }
  case Stmt::UnaryExprOrTypeTraitExprClass: {
    auto &Trait = cast<UnaryExprOrTypeTraitExpr>(Node);
    if (Trait.isArgumentType())
      walkType(Trait.getArgumentType());
    return Trait.isArgumentType() || !Trait.getTypeOfArgument()->isVariablyModifiedType();
  }
  case Stmt::GenericSelectionExprClass:
    return WalkOnly(cast<GenericSelectionExpr>(Node).getResultExpr());
  case Stmt::ChooseExprClass:
    return WalkOnly(cast<ChooseExpr>(Node).getChosenSubExpr());
  case Stmt::CXXTypeidExprClass:
    return !cast<CXXTypeidExpr>(Node).isPotentiallyEvaluated();
  case Stmt::CXXNoexceptExprClass:
    return true;
  default:
    return false;
  }
}

void Walk::walkHiddenChildren(Stmt &Node) {
  if (const auto *Typed = dyn_cast<Expr>(&Node);
      Typed && isa<ExplicitCastExpr, CompoundLiteralExpr, VAArgExpr>(Node))
    walkType(Typed->getType());
  // What an expression names is almost always reached from the top too. Helper variables are not.
  if (auto *Name = dyn_cast<DeclRefExpr>(&Node)) {
    if (!isa<FunctionDecl, FieldDecl>(Name->getDecl()))
      walkDecl(Name->getDecl());
  } else if (auto *Opaque = dyn_cast<OpaqueValueExpr>(&Node)) {
    walkShared(Opaque->getSourceExpr(), &Node);
  } else if (auto *List = dyn_cast<InitListExpr>(&Node)) {
    walkShared(List->getArrayFiller(), &Node);
  } else if (auto *Parenthesized = dyn_cast<CXXParenListInitExpr>(&Node)) {
    walkShared(Parenthesized->getArrayFiller(), &Node);
  } else if (auto *Argument = dyn_cast<CXXDefaultArgExpr>(&Node)) {
    walkDecl(Argument->getParam());
    if (Argument->hasRewrittenInit())
      walkStmt(rewrittenSlot(*Argument), &Node);
  } else if (auto *Initializer = dyn_cast<CXXDefaultInitExpr>(&Node)) {
    walkDecl(Initializer->getField());
    if (Initializer->hasRewrittenInit())
      walkStmt(rewrittenSlot(*Initializer), &Node);
  } else if (auto *Block = dyn_cast<BlockExpr>(&Node)) {
    walkDecl(Block->getBlockDecl());
  } else if (auto *Captured = dyn_cast<CapturedStmt>(&Node)) {
    walkShared(Captured->getCapturedStmt(), &Node);
  } else if (auto *Catch = dyn_cast<CXXCatchStmt>(&Node)) {
    walkDecl(Catch->getExceptionDecl());
  } else if (auto *Attributed = dyn_cast<AttributedStmt>(&Node)) {
    for (const Attr *Attribute : Attributed->getAttrs())
      if (const auto *Assumption = dyn_cast<CXXAssumeAttr>(Attribute))
        walkShared(Assumption->getAssumption(), nullptr);
  } else if (auto *Iterators = dyn_cast<OMPIteratorExpr>(&Node)) {
    for (unsigned I = 0; I < Iterators->numOfIterators(); ++I)
      for (Expr *Helper : {Iterators->getHelper(I).Upper, Iterators->getHelper(I).Update})
        walkShared(Helper, nullptr);
  } else if (auto *Directive = dyn_cast<OMPExecutableDirective>(&Node); Directive && Directive->Data) {
    for (OMPClause *Clause : Directive->clauses())
      walkClause(*Clause);
    for (Stmt *Helper : Directive->Data->getChildren())
      walkShared(Helper, nullptr);
  }
}

void Walk::walkClause(OMPClause &Clause) {
  const auto WalkAll = [&](const auto &Nodes) {
    for (Stmt *Node : Nodes)
      walkShared(Node, nullptr);
  };
  WalkAll(Clause.children());
  if (auto *Early = OMPClauseWithPreInit::get(&Clause))
    walkShared(Early->getPreInitStmt(), nullptr);
  if (auto *Late = OMPClauseWithPostUpdate::get(&Clause))
    walkShared(Late->getPostUpdateExpr(), nullptr);
  if (auto *Linear = dyn_cast<OMPLinearClause>(&Clause)) {
    WalkAll(std::array{Linear->getStep(), Linear->getCalcStep()});
    WalkAll(llvm::concat<Expr *const>(Linear->updates(), Linear->finals()));
  } else if (auto *Depend = dyn_cast<OMPDependClause>(&Clause)) {
    walkShared(Depend->getModifier(), nullptr);
  } else if (auto *Ordered = dyn_cast<OMPOrderedClause>(&Clause)) {
    WalkAll(Ordered->getLoopNumIterations());
  }
}

} // namespace tightpack
