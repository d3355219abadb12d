//! From syntax trees to [`super::spec`].

use asnlens_syntax::SyntaxNode;
use asnlens_syntax::ast::{self, AstNode};

use super::spec::{Argument, Child, Entry, Expr, ExprKind, Key, Operator, Param, Path, Property, Spec, Test, TypeName};
use crate::expr::{self, Ident};
use crate::items::item_syntax;
use crate::lower::literal;
use crate::site::SpanMap;
use crate::{Db, Item, Span};

#[salsa::tracked(returns(as_ref))]
pub fn entry(db: &dyn Db, item: Item) -> Option<Entry> {
    let syntax = item_syntax(db, item)?;
    let node = ast::AcnEntry::cast(SyntaxNode::new_root(syntax.green.clone()))?;
    let lower = Lower(SpanMap::new(node.syntax(), 0));
    let params = node.acn_param_list().into_iter().flat_map(|list| list.acn_params());
    let params = params.filter_map(|param| {
        Some(Param { name: lower.ident(&param.name()?), ty: lower.type_name(&param.acn_type()?)? })
    });
    Some(Entry {
        params: params.collect(),
        spec: lower.spec(node.acn_spec(), Some(Span::token(0))),
        has_error: syntax.has_error,
    })
}

#[salsa::tracked(returns(as_ref))]
pub(super) fn constant(db: &dyn Db, item: Item) -> Option<Expr> {
    let syntax = item_syntax(db, item).filter(|syntax| !syntax.has_error)?;
    let node = ast::AcnConstant::cast(SyntaxNode::new_root(syntax.green.clone()))?;
    Some(Lower(SpanMap::new(node.syntax(), 0)).expr(node.acn_expr()))
}

struct Lower(SpanMap);

impl Lower {
    fn ident(&self, node: &impl AstNode) -> Ident {
        self.0.ident(node)
    }

    fn type_name(&self, node: &ast::AcnType) -> Option<TypeName> {
        if let Some(name) = node.name_ref() {
            let module = node.module_prefix().and_then(|prefix| prefix.name_ref());
            return Some(TypeName::Named { module: module.map(|module| self.ident(&module)), name: self.ident(&name) });
        }
        match node.syntax().first_token()?.text() {
            "INTEGER" => Some(TypeName::Integer),
            "BOOLEAN" => Some(TypeName::Boolean),
            "NULL" => Some(TypeName::Null),
            _ => None,
        }
    }

    fn spec(&self, node: Option<ast::AcnSpec>, name: Option<Span>) -> Spec {
        let Some(node) = node else { return Spec::default() };
        let properties = node.acn_property_list();
        Spec {
            span: name.or(properties.as_ref().map(|list| self.0.of(list))).unwrap_or_default(),
            properties: properties
                .into_iter()
                .flat_map(|list| list.acn_properties())
                .filter_map(|property| self.property(&property))
                .collect(),
            children: node
                .acn_child_list()
                .into_iter()
                .flat_map(|list| list.acn_childs())
                .map(|child| self.child(&child))
                .collect(),
        }
    }

    fn child(&self, node: &ast::AcnChild) -> Child {
        let name = node.name().map(|name| self.ident(&name)).or(node.name_ref().map(|name| self.ident(&name)));
        Child {
            inserted: node.acn_type().and_then(|ty| self.type_name(&ty)),
            args: node
                .acn_arg_list()
                .into_iter()
                .flat_map(|list| list.acn_paths())
                .filter_map(|path| self.path(&path))
                .collect(),
            spec: self.spec(node.acn_spec(), name.as_ref().map(|name| name.span)),
            name,
        }
    }

    fn path(&self, node: &ast::AcnPath) -> Option<Path> {
        let names: Vec<Ident> = node.name_refs().map(|name| self.ident(&name)).collect();
        (!names.is_empty()).then(|| Path { span: self.0.of(node), names })
    }

    fn property(&self, node: &ast::AcnProperty) -> Option<Property> {
        let mut parts = node.syntax().children().filter_map(ast::AcnPropertyValue::cast).peekable();
        let key = match parts.next_if(|first| matches!(first, ast::AcnPropertyValue::AcnWord(_))) {
            Some(word) => Key::from_word(word.syntax().first_token()?.text())?,
            None => Key::Number,
        };
        let tests: Vec<Test> = node.acn_tests().filter_map(|test| self.test(&test)).collect();
        let argument = match parts.next() {
            _ if !tests.is_empty() => Argument::Tests(tests),
            None => Argument::None,
            Some(ast::AcnPropertyValue::AcnWord(word)) => Argument::Word(word.text()),
            Some(ast::AcnPropertyValue::AcnPath(path)) => Argument::Path(self.path(&path)?),
            Some(ast::AcnPropertyValue::AcnCondition(condition)) => {
                Argument::Condition(self.expr(condition.acn_expr()))
            }
            Some(ast::AcnPropertyValue::Literal(written)) => match literal(&written) {
                expr::ExprKind::IntegerValue(number) => Argument::Number(number),
                // An odd count of hex digits gains a zero.
                expr::ExprKind::BitsValue(bits) if written.token()?.text().ends_with(['H', 'h']) => {
                    Argument::Bits(crate::Bits::from_bytes(bits.into_bytes()))
                }
                expr::ExprKind::BitsValue(bits) => Argument::Bits(bits),
                _ => Argument::None,
            },
        };
        Some(Property { key, span: self.0.of(node), argument })
    }

    fn test(&self, node: &ast::AcnTest) -> Option<Test> {
        let equals = node.acn_test_value().map(|value| match value {
            ast::AcnTestValue::Literal(written) => self.expr(Some(ast::AcnExpr::Literal(written))),
            ast::AcnTestValue::NameRef(name) => {
                let span = self.0.of(&name);
                Expr { span, kind: ExprKind::Path(Path { span, names: vec![self.ident(&name)] }) }
            }
        });
        Some(Test { span: self.0.of(node), path: self.path(&node.acn_path()?)?, equals })
    }

    fn expr(&self, node: Option<ast::AcnExpr>) -> Expr {
        let span = node.as_ref().map(|node| self.0.of(node)).unwrap_or_default();
        Expr { span, kind: node.and_then(|node| self.expr_kind(node)).unwrap_or(ExprKind::Missing) }
    }

    fn expr_kind(&self, node: ast::AcnExpr) -> Option<ExprKind> {
        Some(match node {
            ast::AcnExpr::Literal(written) => match literal(&written) {
                expr::ExprKind::IntegerValue(number) => ExprKind::Integer(number),
                expr::ExprKind::RealValue(real) => ExprKind::Real(real),
                expr::ExprKind::TextValue(text) => ExprKind::Text(text),
                // Too long to read, and so certainly too great.
                expr::ExprKind::Unreadable(_) => ExprKind::Integer(u128::MAX.into()),
                _ => return None,
            },
            ast::AcnExpr::AcnPath(path) => ExprKind::Path(self.path(&path)?),
            ast::AcnExpr::AcnParenExpr(parens) => self.expr(parens.acn_expr()).kind,
            ast::AcnExpr::AcnUnaryExpr(unary) => {
                let operand = self.expr(unary.acn_expr());
                match unary.operator()?.text() {
                    "!" => ExprKind::Not(Box::new(operand)),
                    "-" => ExprKind::Negate(Box::new(operand)),
                    _ => operand.kind,
                }
            }
            ast::AcnExpr::AcnBinaryExpr(binary) => {
                let mut operands = binary.operands();
                let (left, right) = (self.expr(operands.next()), self.expr(operands.next()));
                ExprKind::Binary(Box::new(left), Operator::from_symbol(binary.operator()?.text())?, Box::new(right))
            }
        })
    }
}
