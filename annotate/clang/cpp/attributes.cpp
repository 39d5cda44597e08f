// Turns our attributes into `annotate` attributes, whose arguments Sema instantiates in templates.

#include "session.h"

#include "clang/Sema/EnterExpressionEvaluationContext.h"
#include "clang/Sema/ParsedAttr.h"

namespace tightpack {
namespace {

// The parser hands over a lone name as an identifier, since it cannot know that we want an expression.
Expr *lookUp(Sema &S, const IdentifierLoc &Name) {
  const EnterExpressionEvaluationContext Constant(S, Sema::ExpressionEvaluationContext::ConstantEvaluated);
  CXXScopeSpec NoScope;
  UnqualifiedId Id;
  const auto [Word, Where] = partsOf(Name);
  Id.setIdentifier(Word, Where);
  const ExprResult Found = S.ActOnIdExpression(S.getCurScope(), NoScope, SourceLocation(), Id, false, false);
  return Found.isUsable() ? S.ActOnConstantExpression(Found).get() : nullptr;
}

Expr *asWord(ASTContext &Context, const IdentifierLoc &Name) {
  const auto [Identifier, Where] = partsOf(Name);
  const StringRef Word = Identifier->getName();
  return StringLiteral::Create(Context, Word, StringLiteralKind::Ordinary, false,
                               Context.getStringLiteralArrayType(Context.CharTy, Word.size()), Where);
}

struct MemberAttribute : ParsedAttrInfo {
  MemberAttribute() {
    static const std::vector<Spelling> All = [] {
      std::vector<Spelling> Result;
      for (const rust::Text Spelled : rust::items(rust::tightpack_spellings())) {
        const char *Name = rust::string(Spelled).begin();
        Result.insert(Result.end(), {{ParsedAttr::AS_CXX11, Name}, {ParsedAttr::AS_C23, Name}});
      }
      return Result;
    }();
    Spellings = All;
    // The most that there can be. Rust checks the count.
    OptArgs = 15;
  }

  AttrHandling handleDeclAttribute(Sema &S, Decl *Target, const ParsedAttr &Parsed) const override {
    const Session *Unit = Session::current();
    if (!Unit)
      return AttributeNotApplied;
    const StringRef Name = Parsed.getAttrName()->getName().trim('_');
    if (!isa<FieldDecl>(Target) && !Unit->Flags.Enabled)
      return AttributeApplied;
    if (!isa<FieldDecl>(Target)) {
      Unit->error(Parsed.getLoc(),
                  "'" + Name + "' applies only to a non-static data member; put it in front of one");
      return AttributeNotApplied;
    }
    const bool TakesWord = tightpack_takes_word(rust::text(Name));
    SmallVector<Expr *> Arguments;
    for (unsigned I = 0; Unit->Flags.Enabled && I < Parsed.getNumArgs(); ++I) {
      if (Parsed.isArgExpr(I))
        Arguments.push_back(Parsed.getArgAsExpr(I));
      else
        Arguments.push_back(TakesWord ? asWord(S.Context, *Parsed.getArgAsIdent(I))
                                      : lookUp(S, *Parsed.getArgAsIdent(I)));
      if (!Arguments.back() || Arguments.back()->containsErrors())
        return AttributeNotApplied;
    }
    Target->addAttr(AnnotateAttr::Create(S.Context, (AnnotationPrefix + Name).str(), Arguments.data(),
                                         Arguments.size(), Parsed.getRange()));
    return AttributeApplied;
  }
};

const ParsedAttrInfoRegistry::Add<MemberAttribute> MemberAttributes("tightpack", "packs a member");

} // namespace
} // namespace tightpack
