//! Names (X.680 12.2 to 12.5).

use crate::{
    SyntaxKind::{self, *},
    error::{INVALID_NAME, quoted},
    kind::TokenSet,
    lexer::name_kind,
    parser::Parser,
};

/// Built-in types that modules older than them define or import, so that their words also serve as names.
pub(super) const REDEFINABLE: TokenSet = TokenSet::new(&[
    AbstractSyntaxKw,
    BmpStringKw,
    DateKw,
    DateTimeKw,
    DurationKw,
    ExternalKw,
    GeneralStringKw,
    GeneralizedTimeKw,
    GraphicStringKw,
    Ia5StringKw,
    Iso646StringKw,
    NumericStringKw,
    ObjectDescriptorKw,
    OidIriKw,
    PrintableStringKw,
    RelativeOidKw,
    RelativeOidIriKw,
    T61StringKw,
    TeletexStringKw,
    TimeKw,
    TimeOfDayKw,
    TypeIdentifierKw,
    UniversalStringKw,
    UtcTimeKw,
    Utf8StringKw,
    VideotexStringKw,
    VisibleStringKw,
]);

pub(super) const NAME: TokenSet = REDEFINABLE.with(&[Upper, Lower]);

/// Consumes the current word as a `Name` or a `NameRef`.
pub(super) fn bump_name(p: &mut Parser, node: SyntaxKind) {
    let kind = if p.current().is_keyword() { name_kind(p.text()) } else { p.current() };
    p.node(node, |p| p.bump_as(kind));
}

pub(super) fn expect_name(p: &mut Parser, node: SyntaxKind, what: &str) {
    if p.at_any(NAME) { bump_name(p, node) } else { p.expected(what) }
}

/// A name that must start in lower case. `whose` is "a member", for example.
pub(super) fn lower_name(p: &mut Parser, node: SyntaxKind, whose: &str) {
    if !p.at(Lower) {
        wrong_case(p, p.pos(), whose);
    }
    bump_name(p, node);
}

pub(super) fn wrong_case(p: &mut Parser, token: usize, whose: &str) {
    let name = p.text_at(token);
    // The lexer has reported any other name already.
    if !name.is_ascii() || name.contains('_') {
        return;
    }
    let Some((first, rest)) = name.split_at_checked(1) else { return };
    let (case, mended) = match name_kind(name) {
        Lower => ("an upper", first.to_uppercase() + rest),
        _ if is_all_caps(name) => ("a lower", name.to_lowercase()),
        _ => ("a lower", first.to_lowercase() + rest),
    };
    let message = format!("The name of {whose} starts with {case}-case letter. Write {}.", quoted(&mended));
    p.note_with_fix(token, INVALID_NAME, message, mended);
}

pub(super) fn is_all_caps(word: &str) -> bool {
    word.starts_with(char::is_uppercase) && !word.contains(char::is_lowercase)
}
