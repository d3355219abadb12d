use asnlens_syntax::ast::{self, AstNode};

use super::Lower;
use crate::expr::{Class, FieldGovernor, FieldSpec, SyntaxPart};

impl Lower {
    pub(super) fn class(&mut self, node: &ast::ClassDefinition) -> Class {
        Class {
            fields: node.field_specs().filter_map(|field| self.field_spec(&field)).collect(),
            syntax: node.with_syntax().map(|syntax| self.syntax_parts(syntax.syntax_parts())),
        }
    }

    fn field_spec(&mut self, node: &ast::FieldSpec) -> Option<FieldSpec> {
        let governor = match node.governor().map(|governor| governor.ty()) {
            None => FieldGovernor::None,
            Some(Some(ast::Type::Reference(path))) if path.name_ref().is_none() => {
                FieldGovernor::Field(path.field_names().map(|field| self.ident(&field)).collect())
            }
            Some(ty) => FieldGovernor::Fixed(self.ty(ty)),
        };
        Some(FieldSpec {
            name: self.ident(&node.field_name()?),
            governor,
            is_unique: node.unique_token().is_some(),
            is_optional: node.optional_token().is_some(),
            default: node.syntax().children().find_map(ast::Arg::cast).map(|default| self.arg(&default)),
        })
    }

    fn syntax_parts(&self, parts: impl Iterator<Item = ast::SyntaxPart>) -> Vec<SyntaxPart> {
        let lowered = parts.map(|part| match part {
            ast::SyntaxPart::SyntaxLiteral(word) => SyntaxPart::Word(word.text()),
            ast::SyntaxPart::FieldName(field) => SyntaxPart::Field(self.ident(&field)),
            ast::SyntaxPart::SyntaxGroup(group) => SyntaxPart::Optional(self.syntax_parts(group.syntax_parts())),
        });
        lowered.collect()
    }
}
