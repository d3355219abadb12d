//! Walks the IR, for the passes.

use asnlens_hir::limits::with_stack;

use super::{Block, Expr, Statement, Value};

/// Each hook is called after the parts of its node have been visited.
pub trait Visitor {
    fn expr(&mut self, _: &mut Expr) {}
    fn value(&mut self, _: &mut Value) {}
    fn block(&mut self, _: &mut Block) {}
}

pub fn block(visitor: &mut impl Visitor, block: &mut Block) {
    with_stack(|| block.iter_mut().for_each(|one| statement(visitor, one)));
    visitor.block(block);
}

fn statement(visitor: &mut impl Visitor, statement: &mut Statement) {
    match statement {
        Statement::Let(_, own)
        | Statement::LetEach(_, own)
        | Statement::Assign(_, own)
        | Statement::Store(_, own)
        | Statement::Run(own)
        | Statement::Yield(own) => value(visitor, own),
        Statement::Declare(_) | Statement::Increment(_) | Statement::Fail { .. } | Statement::Open { .. } => {}
        Statement::Require { test, .. } => expr(visitor, test),
        Statement::If { branches, otherwise } => {
            for (test, then) in branches {
                expr(visitor, test);
                block(visitor, then);
            }
            block(visitor, otherwise);
        }
        Statement::IfPresent { optional: test, then: first, otherwise: second, .. }
        | Statement::While { test, before: first, body: second } => {
            expr(visitor, test);
            block(visitor, first);
            block(visitor, second);
        }
        Statement::Switch { subject, arms } => {
            expr(visitor, subject);
            arms.iter_mut().for_each(|(_, arm)| block(visitor, arm));
        }
        Statement::ForEach { items: over, body, .. }
        | Statement::Repeat { count: over, body, .. }
        | Statement::WhilePresent { optional: over, body, .. }
        | Statement::Terminated { items: over, body, .. } => {
            expr(visitor, over);
            block(visitor, body);
        }
        Statement::Field { body, .. } | Statement::Merged { body, .. } => block(visitor, body),
    }
}

fn value(visitor: &mut impl Visitor, own: &mut Value) {
    match own {
        Value::Pure(inner) | Value::Required { optional: inner, .. } => expr(visitor, inner),
        Value::Primitive(call) => each(visitor, &mut call.arguments),
        Value::Checksum { span, own_position, .. } => {
            each(visitor, &mut span.arguments);
            expr(visitor, own_position);
        }
        Value::Call { arguments, .. } => each(visitor, arguments),
        Value::Block(body) | Value::Measured(body) | Value::Gathered { body, .. } => block(visitor, body),
        Value::Empty(_) | Value::Alternative { payload: None, .. } => {}
        Value::Struct { members, .. } => members.iter_mut().for_each(|(_, member)| expr(visitor, member)),
        Value::Alternative { payload: Some(inner), .. } | Value::Wrapped(_, inner) | Value::Present(inner) => {
            value(visitor, inner);
        }
        Value::Fallback { first, second, .. } => {
            with_stack(|| value(visitor, first));
            value(visitor, second);
        }
        Value::FirstPresent { items, value: inner, .. } => {
            expr(visitor, items);
            value(visitor, inner);
        }
        Value::Hook { subject, start, saved, .. } => {
            expr(visitor, subject);
            expr(visitor, start);
            each(visitor, saved);
        }
    }
    visitor.value(own);
}

fn each(visitor: &mut impl Visitor, all: &mut [Expr]) {
    with_stack(|| all.iter_mut().for_each(|one| expr(visitor, one)));
}

fn expr(visitor: &mut impl Visitor, own: &mut Expr) {
    match own {
        Expr::Constant(_) | Expr::Read(_) | Expr::Borrow(_) | Expr::Lend(_) | Expr::Blank(_) => {}
        Expr::Apply(_, arguments) => each(visitor, arguments),
        Expr::Query(call) => each(visitor, &mut call.arguments),
        Expr::InSet { value, .. } => expr(visitor, value),
        Expr::Bind { over, body, .. } => {
            expr(visitor, over);
            expr(visitor, body);
        }
        Expr::Lookup { subject, arms } => {
            expr(visitor, subject);
            arms.iter_mut().for_each(|(_, arm)| expr(visitor, arm));
        }
    }
    visitor.expr(own);
}
