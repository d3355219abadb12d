//! Assignments (X.680 16, X.681 9 to 12, X.683 8).

use super::{
    boundary::item_end,
    imports, legacy,
    list::List,
    misspelt,
    module::at_header,
    name::{NAME, bump_name, expect_name, wrong_case},
    recovery::{skip, skip_rest},
    ty::{Reading, at_type, try_type, ty},
    value::{at_value, type_or_value, value},
};
use crate::{
    SyntaxKind::*,
    error::{INVALID_NAME, quoted},
    kind::TokenSet,
    parser::Parser,
};

const PARAMS: List = List {
    entry: "a parameter",
    close: RBrace,
    recovery: TokenSet::new(&[Assign]),
    may_be_empty: false,
    at_entry: |p| p.at(Lower) || at_type(p),
    at_sure_entry: |p| p.at_any(NAME),
};

/// Always consumes something.
pub(super) fn item(p: &mut Parser) {
    if p.at(ImportsKw) || p.at(ExportsKw) {
        return imports::section(p, true);
    }
    if legacy::unstructured_item(p) {
        return;
    }
    let whole = |p: &mut Parser| {
        p.node(Assignment, assignment);
        if !at_next_item(p) {
            p.unexpected("the next assignment");
        }
    };
    let Err(mistake) = p.attempt(whole) else { return };
    if misspelt::retry(p, mistake, whole) {
        return;
    }
    if !at_assignment(p) {
        let is_alone = p.would_parse(|p| {
            p.bump();
            assignment(p);
        });
        let end = if is_alone { p.pos() + 1 } else { item_end(p, mistake) };
        let junk = |p: &mut Parser| {
            p.unexpected("an assignment, such as `Name ::= INTEGER`");
            skip_rest(p);
        };
        return p.fenced(end, junk, skip_rest);
    }
    let recovering = |p: &mut Parser| {
        assignment(p);
        leftovers(p);
    };
    let flat = |p: &mut Parser| {
        bump_name(p, Name);
        skip_rest(p);
    };
    p.fenced(item_end(p, mistake), |p| _ = p.node(Assignment, recovering), |p| _ = p.node(Assignment, flat));
}

fn at_assignment(p: &Parser) -> bool {
    p.at_any(NAME) || (p.current().is_keyword() && p.nth(1) == Assign && !p.at(DefinitionsKw))
}

/// Whether the assignment just read really ends here.
fn at_next_item(p: &mut Parser) -> bool {
    if matches!(p.current(), Eof | EndKw | EncodingControlKw | ImportsKw | ExportsKw) {
        return true;
    }
    if !at_assignment(p) {
        return false;
    }
    // In the middle of a line, a name may as well be a slip as the start of an assignment.
    p.at_line_start()
        || at_header(p)
        || legacy::at_macro(p)
        || p.would_parse(assignment)
        || (p.nth(1) == Assign && p.indent_at(p.pos() - 1).is_none())
}

fn leftovers(p: &mut Parser) {
    match p.current() {
        Eof => return,
        Comma | Semicolon if p.nth(1) == Eof => {
            p.error(format!("Nothing separates assignments. Remove this {}.", quoted(p.text())));
        }
        RBrace | RParen | RBracket => p.error(format!("This {} closes nothing.", quoted(p.text()))),
        _ => p.unexpected("the end of the assignment"),
    }
    skip_rest(p);
}

fn assignment(p: &mut Parser) {
    if !at_assignment(p) {
        return p.unexpected("a name");
    }
    let (name, is_lower) = (p.pos(), p.at(Lower));
    if !p.at_any(NAME) {
        p.note(name, INVALID_NAME, format!("{} is a reserved word. Choose another name.", quoted(p.text())));
    }
    bump_name(p, Name);
    if p.at(LBrace) {
        p.node(ParamList, |p| PARAMS.in_braces(p, param));
    }

    let governor = p.start();
    let has_type = (at_type(p) || (p.at(Lower) && matches!(p.nth(1), Dot | Lt))) && try_type(p).is_some();
    if has_type && !is_lower && !p.at(Assign) && !p.at(Eq) {
        // `Name Type`: the type is the right side.
        governor.abandon(p);
        return p.error_at(name, format!("Expected `::=` after {}.", quoted(p.text_at(name))));
    }
    governor.complete(p, Governor);
    if !assign(p) {
        return;
    }
    match (has_type, is_lower) {
        (false, false) => ty(p),
        (false, true) => lower_without_governor(p, name),
        (true, _) => governed(p, name),
    }
}

/// Reads `::=`, and says whether a right side follows.
fn assign(p: &mut Parser) -> bool {
    if p.eat(Assign) {
        return true;
    }
    p.expected("`::=`");
    if p.nth(1) == Assign || p.at(Eq) || p.at(Colon) {
        skip(p, 1);
        p.eat(Assign);
    }
    at_type(p) || at_value(p)
}

fn lower_without_governor(p: &mut Parser, name: usize) {
    if at_type(p) {
        wrong_case(p, name, "a type");
        return ty(p);
    }
    if p.at(Lt) {
        return legacy::xml_value(p);
    }
    p.error_at(name, format!("A value needs its type before `::=`, as in `{} INTEGER ::= 1`.", p.text_at(name)));
    skip_rest(p);
}

/// The right side of a value, an object, or a set of either.
fn governed(p: &mut Parser, name: usize) {
    let start = p.pos();
    let is_set = p.at(LBrace);
    if p.kind_at(name) == Lower && legacy::bare_choice_value(p) {
        return;
    }
    if p.at(NullKw) || !at_type(p) {
        value(p);
    } else if type_or_value(p).is_some_and(|(_, reading)| reading == Reading::Type || reading == Reading::TypeName) {
        let message = "Expected a value, found a type. To define a type, put only its name before `::=`.";
        return p.error_at(start, message.to_owned());
    }
    if p.kind_at(name) != Lower && !is_set && p.pos() > start {
        wrong_case(p, name, "a value");
    }
}

/// `Type`, or `INTEGER : limit`.
fn param(p: &mut Parser) {
    p.node(Param, |p| {
        if !p.at_any(NAME) || matches!(p.nth(1), Colon | Dot | LBrace | LParen) {
            p.node(Governor, ty);
            p.expect(Colon);
        }
        expect_name(p, Name, "the parameter's name");
    });
}
