use std::sync::Arc;

use asnlens_syntax::ast::{self, AstNode};

use super::Lower;
use super::types::struct_kind;
use crate::Name;
use crate::expr::{
    AtPath, ComponentConstraint, Constraint, ConstraintKind, Element, ElementKind, Elements, Expr, Ident, Presence,
    RangeEnd, StructKind,
};

impl Lower {
    pub(super) fn constraint(&mut self, node: &ast::Constraint) -> Constraint {
        let kind = match node.constraint_body() {
            Some(ast::ConstraintBody::ElementSets(sets)) => ConstraintKind::Elements(self.elements(Some(sets))),
            Some(ast::ConstraintBody::ContentsConstraint(contents)) => ConstraintKind::Contents {
                ty: contents.ty().map(|ty| self.ty(Some(ty))),
                encoded_by: contents.encoded_by().map(|encoded| self.value(encoded.value())),
            },
            Some(ast::ConstraintBody::RelationConstraint(relation)) => ConstraintKind::Relation {
                objects: self.value(relation.braces().map(ast::Value::Braces)),
                paths: relation.at_paths().filter_map(|path| self.at_path(&path)).collect(),
            },
            Some(ast::ConstraintBody::UserConstraint(_)) | None => ConstraintKind::Unchecked,
        };
        Constraint { span: self.spans.of(node), kind }
    }

    pub(super) fn elements(&mut self, node: Option<ast::ElementSets>) -> Elements {
        let Some(node) = node else { return Elements { root: None, is_extensible: false, additions: None } };
        Elements {
            root: node.root().map(|root| self.element(root)),
            is_extensible: node.ellipsis_token().is_some(),
            additions: node.additions().and_then(|additions| additions.element()).map(|element| self.element(element)),
        }
    }

    fn element(&mut self, node: ast::Element) -> Element {
        Element { span: self.spans.of(&node), kind: self.element_kind(node).unwrap_or(ElementKind::Missing) }
    }

    fn element_kind(&mut self, node: ast::Element) -> Option<ElementKind> {
        Some(match node {
            ast::Element::UnionElement(union) => {
                ElementKind::Union(union.elements().map(|part| self.element(part)).collect())
            }
            ast::Element::IntersectionElement(both) => {
                ElementKind::Intersection(both.elements().map(|part| self.element(part)).collect())
            }
            ast::Element::ExceptElement(except) => {
                let mut sides = except.elements().map(|side| Box::new(self.element(side)));
                ElementKind::Except(Some(sides.next()?), sides.next()?)
            }
            ast::Element::AllExceptElement(except) => {
                ElementKind::Except(None, Box::new(self.element(except.element()?)))
            }
            ast::Element::ParenElement(parens) => self.element(parens.element()?).kind,
            ast::Element::ValueElement(single) => ElementKind::Value(self.value(single.value())),
            ast::Element::TypeElement(included) => ElementKind::Type(self.ty(included.ty())),
            ast::Element::RangeElement(range) => {
                let (low, high) = (range.lower_bound()?, range.upper_bound()?);
                ElementKind::Range(
                    self.range_end(low.value(), low.lt_token().is_some()),
                    self.range_end(high.value(), high.lt_token().is_some()),
                )
            }
            ast::Element::SizeElement(size) => ElementKind::Size(Box::new(self.constraint(&size.constraint()?))),
            ast::Element::FromElement(from) => ElementKind::From(Box::new(self.constraint(&from.constraint()?))),
            ast::Element::PatternElement(pattern) => ElementKind::Pattern(self.value(pattern.value())),
            ast::Element::SettingsElement(_) => ElementKind::Settings,
            ast::Element::WithComponentElement(with) => {
                ElementKind::WithComponent(Box::new(self.constraint(&with.constraint()?)))
            }
            ast::Element::WithComponentsElement(with) => ElementKind::WithComponents {
                is_partial: with.ellipsis_token().is_some(),
                components: with.component_constraints().filter_map(|component| self.component(&component)).collect(),
            },
        })
    }

    fn range_end(&mut self, value: Option<ast::Value>, is_open: bool) -> RangeEnd {
        RangeEnd { value: value.map(|value| self.value(Some(value))), is_open }
    }

    fn component(&mut self, node: &ast::ComponentConstraint) -> Option<ComponentConstraint> {
        let presence = (node.present_token().map(|_| Presence::Present))
            .or(node.absent_token().map(|_| Presence::Absent))
            .or(node.optional_token().map(|_| Presence::Optional));
        let constraint = node.constraint().map(|constraint| self.constraint(&constraint));
        Some(ComponentConstraint { name: self.ident(&node.name_ref()?), constraint, presence })
    }

    /// X.682 10.7: without dots a path starts at the outermost structure, and each dot climbs one from the innermost.
    fn at_path(&mut self, node: &ast::AtPath) -> Option<AtPath> {
        self.holders.as_ref()?;
        let mut names: Vec<Ident> = node.name_refs().map(|name| self.ident(&name)).collect();
        // Innermost first, each with the name of its member that leads here.
        let mut around: Vec<(ast::StructType, Option<Name>)> = Vec::new();
        let mut member = None;
        for ancestor in node.syntax().ancestors() {
            if let Some(found) = ast::Member::cast(ancestor.clone()) {
                member = found.name().map(|name| name.text());
            } else if let Some(structure) = ast::StructType::cast(ancestor) {
                around.push((structure, member.take()));
            }
        }
        let holds_first = |structure: &ast::StructType| {
            let members = structure.syntax().descendants().filter_map(ast::Member::cast);
            let mut own = members.filter(|member| {
                member.syntax().ancestors().find_map(ast::StructType::cast).as_ref() == Some(structure)
            });
            own.any(|member| member.name().map(|name| name.text()) == names.first().map(|name| name.text.clone()))
        };
        let by_the_book = if node.dots() == 0 { around.len().saturating_sub(1) } else { node.dots() - 1 };
        // Published modules often miscount the dots; the name alone then says which structure is meant.
        let mut level = Some(by_the_book)
            .filter(|&level| around.get(level).is_some_and(|(structure, _)| holds_first(structure)))
            .or_else(|| around.iter().position(|(structure, _)| holds_first(structure)))
            .unwrap_or(by_the_book);
        while level > 0
            && names.len() > 1
            && around.get(level).is_some_and(|(_, member)| member.as_ref() == Some(&names[0].text))
        {
            names.remove(0);
            level -= 1;
        }
        let between = around.iter().take(level).filter(|(structure, _)| struct_kind(structure) != StructKind::Choice);
        Some(AtPath {
            span: self.spans.of(node),
            levels_up: between.count(),
            holder: around.get(level).and_then(|(structure, _)| self.holder(structure)),
            names,
        })
    }

    fn holder(&mut self, structure: &ast::StructType) -> Option<Arc<Expr>> {
        let mut holders = self.holders.take()?;
        let span = self.spans.of(structure);
        let holder =
            holders.entry(span).or_insert_with(|| self.ty(Some(ast::Type::StructType(structure.clone())))).clone();
        self.holders = Some(holders);
        Some(holder)
    }
}
