use std::sync::Arc;

use asnlens_syntax::ast::{self, AstNode};
use asnlens_syntax::{SyntaxKind, TokenList};

use super::Lower;
use crate::expr::{Expr, ExprKind};
use crate::limits::INTEGER_DIGITS;
use crate::{Bits, Int, Real};

impl Lower {
    pub(super) fn value(&mut self, node: Option<ast::Value>) -> Arc<Expr> {
        let Some(node) = node else { return self.missing() };
        let kind = match &node {
            ast::Value::Literal(written) => literal(written),
            ast::Value::Reference(reference) => self.reference(reference),
            ast::Value::ChoiceValue(choice) => match choice.name_ref() {
                Some(name) => ExprKind::ChoiceValue { name: self.ident(&name), value: self.value(choice.value()) },
                None => ExprKind::Missing,
            },
            ast::Value::OpenTypeValue(open) => ExprKind::OpenValue {
                ty: self.ty(open.governor().and_then(|governor| governor.ty())),
                value: self.value(open.value()),
            },
            ast::Value::ContainingValue(containing) => ExprKind::ContainingValue(self.value(containing.value())),
            ast::Value::Braces(braces) => ExprKind::Braces(TokenList::of(braces.syntax())),
            ast::Value::NamedNumber(arc) => self.named_number(arc).map_or(ExprKind::Missing, ExprKind::Arc),
        };
        self.expr(&node, kind)
    }
}

pub(crate) fn literal(node: &ast::Literal) -> ExprKind {
    let Some(token) = node.token() else { return ExprKind::Missing };
    let text = token.text();
    let digits = || text.split('\'').nth(1).unwrap_or_default();
    match token.kind() {
        SyntaxKind::Number if text.len() > INTEGER_DIGITS => {
            ExprKind::Unreadable(format!("This number has {} digits, and the limit is {INTEGER_DIGITS}.", text.len()))
        }
        SyntaxKind::Number => match text.parse::<Int>() {
            Ok(number) if node.is_negative() && number.is_zero() => ExprKind::RealValue(Real(-0.0)),
            Ok(number) => ExprKind::IntegerValue(if node.is_negative() { -number } else { number }),
            Err(_) => ExprKind::Missing,
        },
        // A bound such as 1.8E308 stands for "no bound" in real schemas, so overflow to infinity is welcome.
        SyntaxKind::Real => match text.parse::<f64>() {
            Ok(number) => ExprKind::RealValue(Real(if node.is_negative() { -number } else { number })),
            Err(_) => ExprKind::Missing,
        },
        SyntaxKind::BString => ExprKind::BitsValue(Bits::from_digits(digits(), 1)),
        SyntaxKind::HString => ExprKind::BitsValue(Bits::from_digits(digits(), 4)),
        SyntaxKind::CString => ExprKind::TextValue(unquote(text)),
        SyntaxKind::TrueKw => ExprKind::BooleanValue(true),
        SyntaxKind::FalseKw => ExprKind::BooleanValue(false),
        SyntaxKind::NullKw => ExprKind::Null,
        SyntaxKind::PlusInfinityKw => ExprKind::RealValue(Real(f64::INFINITY)),
        SyntaxKind::MinusInfinityKw => ExprKind::RealValue(Real(f64::NEG_INFINITY)),
        SyntaxKind::NotANumberKw => ExprKind::RealValue(Real(f64::NAN)),
        _ => ExprKind::Missing,
    }
}

/// A line break in a string, and the white space around it, are not part of it (X.680 12.14).
fn unquote(quoted: &str) -> String {
    let inner = quoted.strip_prefix('"').unwrap_or(quoted);
    let inner = inner.strip_suffix('"').unwrap_or(inner).replace("\"\"", "\"");
    let lines: Vec<&str> = inner.split(['\n', '\r']).collect();
    let trimmed = lines.iter().enumerate().map(|(index, line)| {
        let line = if index > 0 { line.trim_start() } else { line };
        if index + 1 < lines.len() { line.trim_end() } else { line }
    });
    trimmed.collect()
}
