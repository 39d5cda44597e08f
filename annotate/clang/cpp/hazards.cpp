#include "hazards.h"
#include "hazard_parts.h"

#include "clang/AST/RecursiveASTVisitor.h"
#include "clang/Basic/DiagnosticFrontend.h"
#include "llvm/Support/SaveAndRestore.h"

namespace tightpack {
namespace hazards {

// A plugin cannot have a flag of its own, so that of Clang's warning for plugins counts.
bool Reporter::isWanted(SourceLocation Where, rust::Text Message) {
  return Message.Length != 0 && !Unit.Compiler.getSourceManager().isInSystemHeader(Where) &&
         !Engine.isIgnored(diag::warn_fe_backend_plugin, Where) && Reported.insert(Where).second;
}

bool Reporter::warn(SourceLocation Where, rust::Text Message) {
  if (!isWanted(Where, Message))
    return false;
  // The program may be right, so no -Werror applies.
  Engine.Report(Where, mildWarning(Engine, Where)) << rust::string(Message);
  return true;
}

void Reporter::remark(SourceLocation Where, rust::Text Message) {
  if (isWanted(Where, Message))
    Engine.Report(Where, diag::remark_fe_backend_plugin) << rust::string(Message);
}

std::string Reporter::nameOf(QualType Type) const {
  return Type.getUnqualifiedType().getAsString(placelessPolicy(Unit.context()));
}

QualType firstPart(QualType Type) {
  if (const ArrayType *Array = Type->getAsArrayTypeUnsafe())
    return Array->getElementType();
  if (const auto *Vector = Type->getAs<VectorType>())
    return Vector->getElementType();
  const RecordDecl *Decl = Type->getAsRecordDecl();
  Decl = Decl ? Decl->getDefinition() : nullptr;
  if (const auto *Class = dyn_cast_or_null<CXXRecordDecl>(Decl))
    for (const CXXBaseSpecifier &Base : Class->bases())
      if (!Base.getType()->getAsCXXRecordDecl()->isEmpty())
        return Base.getType();
  return Decl && !Decl->field_empty() ? Decl->field_begin()->getType() : QualType();
}

namespace {

// Follows the source as written, since sizes are divided in types and constants too.
struct Finder : RecursiveASTVisitor<Finder> {
  Session &Unit;
  Reporter Out{Unit};
  Unpacked Before{Unit.context()};
  Divisions Sizes{Unit, Before};
  Overlays Unions{Unit, Before};
  const Decl *Function = nullptr;

  explicit Finder(Session &Unit) : Unit(Unit) {}

  static bool shouldVisitTemplateInstantiations() { return true; }

  bool TraverseDecl(Decl *D) {
    if (!D || D->isInvalidDecl() || Unit.Compiler.getSourceManager().isInSystemHeader(D->getLocation()))
      return true;
    const llvm::SaveAndRestore Inside(Function, isa<FunctionDecl>(D) ? D : Function);
    return RecursiveASTVisitor::TraverseDecl(D);
  }

  bool VisitRecordDecl(const RecordDecl *Decl) {
    if (!Decl->isTemplated() && Decl->isThisDeclarationADefinition())
      Unions.see(*Decl);
    return true;
  }

  bool VisitOMPExecutableDirective(const OMPExecutableDirective *Directive) {
    if (Function && !Function->isTemplated())
      checkThreads(Unit, Out, *Directive);
    return true;
  }

  bool VisitExpr(const Expr *Node) {
    if (Node->isInstantiationDependent() || Node->getType().isNull())
      return true;
    if (const auto *Operator = dyn_cast<BinaryOperator>(Node)) {
      Sizes.see(*Operator, Function);
      Unions.see(*Operator);
    } else if (const auto *Access = dyn_cast<MemberExpr>(Node)) {
      Unions.see(*Access);
    } else if (const auto *List = dyn_cast<InitListExpr>(Node)) {
      Unions.see(List->getSemanticForm() ? *List->getSemanticForm() : *List);
    } else if (const auto *Call = dyn_cast<CallExpr>(Node)) {
      checkTransfer(Unit, Out, *Call);
    } else if (const auto *Cast = dyn_cast<CastExpr>(Node)) {
      checkTransfer(Unit, Out, *Cast);
    }
    return true;
  }
};

} // namespace
} // namespace hazards

void reportHazards(Session &Unit) {
  if (llvm::none_of(Unit.Records, [](const Record &Each) { return Each.Layout != nullptr; }))
    return;
  hazards::Finder Search(Unit);
  Search.TraverseAST(Unit.context());
  Search.Sizes.report(Search.Out);
  Search.Unions.report(Search.Out);
}

} // namespace tightpack
