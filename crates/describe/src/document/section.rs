//! What the document says of one type.

use asnlens_codec_engine::plan::Op;
use asnlens_codec_engine::{Extent, Root, Rules, Sizer};
use asnlens_hir::schema::Kind;
use asnlens_hir::{Db, Int, Name, Outline, Span as Tokens};

use super::contents::{Contents, Type};
use super::fields::Fields;
use super::model::{Block, Column, Row, Span, Table, Target, Text, code, plain, with_commas, words};
use super::{diagram, source};
use crate::layout::Piece;
use crate::words::{counted, grouped, in_bytes, sentence};

const USERS_SHOWN: usize = 12;

pub(super) fn blocks(db: &dyn Db, contents: &Contents, sizer: &mut Sizer, ty: &Type, users: &[Target]) -> Vec<Block> {
    let name = Tokens::token(0).of(ty.item);
    let mut facts = Vec::from_iter(source::definition(db, name).map(|text| ("Definition", code(text))));
    let laid_out =
        ty.root.as_ref().map_err(Clone::clone).and_then(|it| Ok((it, Fields::new(db, contents, sizer, it)?)));
    let (root, fields) = match laid_out {
        Ok(found) => found,
        Err(reason) => {
            facts.extend(used_by(users));
            let note = format!("It has no encoding in {}. {}", contents.plan.rules.title(), sentence(&reason.0));
            let comment = source::comment(db, name).map(Block::Comment);
            return comment.into_iter().chain([Block::Facts(facts), Block::Note(words(&note))]).collect();
        }
    };
    let whole = fields.whole();
    let outline = Outline::of(db, &root.term);
    let mut bases = outline.iter().flat_map(|it| &it.assignments).filter(|&&base| base != ty.item);
    let base = bases.find_map(|&base| contents.get(base));
    if let Some(base) = base {
        facts.retain(|(_, text)| !matches!(&text[..], [Span::Code(text)] if *text == base.target.name));
        facts.push(("Based on", vec![Span::Link(base.target.clone())]));
    }
    facts.push(("Size", plain(size(whole))));
    facts.extend(whole.alignment.as_ref().map(|(to, _)| ("Alignment", plain(format!("to a multiple of {to} bits")))));
    facts.extend(whole.allowed.as_ref().map(|allowed| ("Values", code(allowed))));
    facts.extend(source::unit(db, name).map(|unit| ("Unit", plain(unit))));
    facts.extend(whole.encoding.as_ref().map(|text| ("Encoding", words(text))));
    if !root.parameters.is_empty() {
        let names = with_commas(root.parameters.iter().map(code));
        facts.push(("Depends on", [names, plain(", from the type that holds it")].concat()));
    }
    facts.extend(used_by(users));

    let mut blocks: Vec<Block> = source::comments(db, &whole.label).map(Block::Comment).collect();
    blocks.push(Block::Facts(facts));
    // Tags and lengths leave nothing at a fixed place to draw.
    if !matches!(contents.plan.rules, Rules::Ber | Rules::Der) {
        blocks.extend(diagram::of(&contents.plan, &fields).map(Block::Diagram));
    }
    blocks.extend(fields.table().or_else(|| names(db, contents, root, whole, outline.as_ref()?)).map(Block::Table));
    blocks.extend(root.notices.iter().map(|notice| Block::Note(words(&sentence(notice)))));
    blocks
}

fn used_by(users: &[Target]) -> Option<(&'static str, Text)> {
    let links = users.iter().take(USERS_SHOWN).map(|user| vec![Span::Link(user.clone())]);
    let more = (users.len() > USERS_SHOWN).then(|| plain(format!("and {} more", users.len() - USERS_SHOWN)));
    (!users.is_empty()).then(|| ("Used by", with_commas(links.chain(more))))
}

fn size(piece: &Piece) -> String {
    let spelled = |extent: &Extent, noun| match &extent.max {
        _ if extent.is_fixed() => counted(grouped(&extent.min), noun),
        Some(max) => format!("{} to {} {noun}s", grouped(&extent.min), grouped(max)),
        None => format!("{} or more {noun}s", grouped(&extent.min)),
    };
    let bits = spelled(&piece.bits, "bit");
    let is_whole = |bits: &Int| bits % 8 == 0;
    let text = match &piece.bits.max {
        Some(max) if *max < Int::from(8) => bits,
        max => {
            let padded = if is_whole(&piece.bits.min) && max.iter().all(is_whole) { "" } else { " with padding" };
            format!("{bits} ({}{padded})", spelled(&in_bytes(&piece.bits), "octet"))
        }
    };
    if piece.is_tight { text } else { format!("{text}; these are bounds, which no value need reach") }
}

/// The items of an enumeration, or the named numbers or bits.
fn names(db: &dyn Db, contents: &Contents, root: &Root, whole: &Piece, outline: &Outline) -> Option<Table> {
    let (head, named): (_, &[(Name, Int)]) = match &contents.plan.schema[root.ty.id].kind {
        _ if matches!(contents.plan[whole.core?].op, Op::Enumerated { .. }) => ("Code", &whole.codes),
        Kind::Integer { named } => ("Value", named),
        Kind::BitString { named } => ("Bit", named),
        _ => return None,
    };
    let sites: rustc_hash::FxHashMap<_, _> = outline.parts.iter().map(|part| (&part.name, part.site)).collect();
    let rows = named.iter().map(|(name, number)| {
        let comment = sites.get(name).and_then(|&site| source::comment(db, site));
        Row::of([plain(number), vec![Span::Strong(name.to_string())], Vec::from_iter(comment.map(Span::Comment))])
    });
    let columns = vec![(head, Column::Number), ("Name", Column::Name), ("Meaning", Column::Words)];
    (!named.is_empty()).then(|| Table::new(columns, rows.collect()))
}
