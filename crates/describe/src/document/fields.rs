//! The table of a type's fields.

use asnlens_codec_engine::plan::{Op, Plan, Selector, Unit};
use asnlens_codec_engine::{Int, Role, Root, Sizer, Unavailable};
use asnlens_hir::Db;

use super::contents::{Contents, Type};
use super::model::{Column, Row, Span, Table, Text, code, plain, with_commas, words};
use super::source;
use crate::layout::name_and_kind;
use crate::layout::{Occurs, Piece, number_in_words, tree};
use crate::words::short;

/// Past this, the deepest levels are left out, and say so.
const MAX_PIECES: usize = 5000;
/// A header this small is spelled out wherever it is used, to save the reader a jump.
const INLINED_BITS: usize = 128;
const INLINED_CODES: usize = 8;

pub(super) struct Fields<'a> {
    db: &'a dyn Db,
    contents: &'a Contents,
    /// In pre-order.
    pub(super) pieces: Vec<Piece>,
    /// The row that tells of each piece, from 1.
    pub(super) rows: Vec<Option<usize>>,
}

/// Whether it has parts that the schema names, as against a string with its count.
pub(super) fn is_structured(plan: &Plan, piece: &Piece) -> bool {
    piece.core.is_some_and(|core| {
        let op = &plan[core].op;
        matches!(op, Op::Sequence(_) | Op::Choice(_) | Op::Region(_) | Op::Open { table: Some(_), .. })
            || matches!(op, Op::Items { unit: Unit::Element { .. }, .. })
    })
}

/// The type whose section lists the piece's parts.
fn described_by<'a>(db: &dyn Db, contents: &'a Contents, piece: &Piece) -> Option<&'a Type> {
    let named = contents
        .named(db, &piece.label, piece.core?)
        .filter(|ty| piece.core.is_some_and(|it| contents.describes(ty, it)));
    named.or_else(|| contents.contained(db, &piece.label, piece.core?))
}

impl<'a> Fields<'a> {
    pub(super) fn new(
        db: &'a dyn Db,
        contents: &'a Contents,
        sizer: &mut Sizer,
        root: &Root,
    ) -> Result<Fields<'a>, Unavailable> {
        let plan = &contents.plan;
        let is_small = |piece: &Piece| {
            piece.bits.is_fixed()
                && (Int::ONE..=Int::from(INLINED_BITS)).contains(&piece.bits.min)
                && piece.core.is_some_and(|core| matches!(plan[core].op, Op::Sequence(_)))
        };
        let opens = |piece: &Piece, so_far| {
            let is_elsewhere = || piece.parent.is_some() && described_by(db, contents, piece).is_some();
            so_far < MAX_PIECES && (!is_structured(plan, piece) || is_small(piece) || !is_elsewhere())
        };
        let pieces = tree(db, plan, sizer, root, opens)?.pieces;
        let (mut rows, mut count) = (Vec::new(), 0);
        for piece in &pieces {
            rows.push(piece.parent.and_then(|parent| match is_structured(plan, &pieces[parent]) {
                true => {
                    count += 1;
                    Some(count)
                }
                false => rows[parent],
            }));
        }
        Ok(Fields { db, contents, pieces, rows })
    }

    pub(super) fn whole(&self) -> &Piece {
        &self.pieces[0]
    }

    pub(super) fn table(&self) -> Option<Table> {
        let (mut rows, mut depths) = (Vec::new(), vec![0]);
        for (index, piece) in self.pieces.iter().enumerate().skip(1) {
            depths.push(piece.parent.map_or(0, |parent| depths[parent] + 1));
            if self.rows[index] == Some(rows.len() + 1) {
                rows.push(Row { depth: depths[index] - 1, ..self.row(index, rows.len() + 1) });
            }
        }
        let numbers = ["#", "Offset", "Bits"].map(|head| (head, Column::Number));
        let words = ["Presence", "Values", "Encoding and meaning"].map(|head| (head, Column::Words));
        (!rows.is_empty()).then(|| Table::new([&numbers[..], &[("Field", Column::Name)], &words].concat(), rows))
    }

    fn row(&self, index: usize, number: usize) -> Row {
        let (db, piece) = (self.db, &self.pieces[index]);
        let is_group = self.pieces.get(index + 1).is_some_and(|next| next.parent == Some(index))
            && is_structured(&self.contents.plan, piece);
        let ty = piece.core.and_then(|core| self.contents.named(db, &piece.label, core));
        let mut meaning: Vec<Text> = self.explanations(index).iter().map(|text| words(text)).collect();
        if piece.core.is_some() {
            // An element's place in the text is that of its type, whose comment has a section of its own.
            let comments = source::comments(db, &piece.label).filter(|_| !piece.label.name.is_empty());
            meaning.extend(comments.map(|comment| vec![Span::Comment(comment)]));
        }
        let presence = match (&piece.presence, piece.occurs) {
            (Some(presence), _) => words(presence),
            (None, Some(Occurs::Repeated)) => plain("repeated"),
            (None, Some(Occurs::Optional)) => plain("with the next field"),
            (None, Some(Occurs::Alternative)) => plain("if chosen"),
            (None, None) => Vec::new(),
        };
        let mut row = Row::of([plain(number), plain(short(&piece.offset)), plain(short(&piece.bits))]);
        row.cells.extend([self.names(piece, ty), vec![presence], self.values(piece, ty), meaning]);
        Row { is_group, ..row }
    }

    /// Its own, and below that its type's.
    fn names(&self, piece: &Piece, ty: Option<&Type>) -> Vec<Text> {
        let own = match name_and_kind(piece) {
            (name, _) if piece.role == Role::Presence => vec![Span::Aside(format!("presence of {name}"))],
            ("", _) if piece.occurs == Some(Occurs::Repeated) => vec![Span::Aside("element".to_owned())],
            ("", _) if piece.occurs == Some(Occurs::Alternative) => Vec::new(),
            ("", kind) => vec![Span::Aside(kind.unwrap_or("group").to_owned())],
            (name, None) => vec![Span::Strong(name.to_owned())],
            (name, Some(kind)) => vec![Span::Strong(name.into()), Span::Plain(" ".into()), Span::Aside(kind.into())],
        };
        let Some(core) = piece.core.filter(|_| !piece.label.type_name.is_empty()) else { return vec![own] };
        let link = |ty: &Type| vec![Span::Link(ty.target.clone())];
        let contained = self.contents.contained(self.db, &piece.label, core);
        let contained = contained.map(|ty| [plain("containing "), link(ty)].concat());
        vec![own, ty.map_or_else(|| plain(&piece.label.type_name), link), contained.unwrap_or_default()]
    }

    fn values(&self, piece: &Piece, ty: Option<&Type>) -> Vec<Text> {
        let mut lines = Vec::from_iter(piece.allowed.as_ref().map(code));
        let Some(core) = piece.core else { return lines };
        let own = piece.label.asn1.filter(|_| !piece.label.name.is_empty());
        let type_site = ty.map(|ty| asnlens_hir::Span::token(0).of(ty.item));
        lines.extend([own, type_site].into_iter().flatten().find_map(|site| source::unit(self.db, site)).map(plain));
        if piece.codes.len() <= INLINED_CODES || !ty.is_some_and(|ty| self.contents.describes(ty, core)) {
            lines.extend(piece.codes.iter().map(|(name, at)| [plain(format!("{at} = ")), code(name)].concat()));
        }
        if matches!(self.contents.plan[core].op, Op::Integer { .. } | Op::Items { unit: Unit::Bit { .. }, .. }) {
            let named = own.map(|site| source::named_numbers(self.db, site)).unwrap_or_default();
            lines.push(with_commas(named.iter().map(code)));
        }
        lines
    }

    fn explanations(&self, index: usize) -> Vec<String> {
        let (plan, piece) = (&self.contents.plan, &self.pieces[index]);
        let holder = piece.parent.and_then(|parent| self.pieces[parent].core).map(|core| &plan[core].op);
        let added = match (piece.role, holder) {
            (Role::Presence, _) => Some("1 if it is present".to_owned()),
            (Role::Extension, _) => Some(
                "1 if the fields are followed by a bitmap of extension additions, and then by those additions".into(),
            ),
            (Role::Index, Some(Op::Choice(choice))) => match &choice.selector {
                Selector::Code(number) => Some(number_in_words(number)),
                _ => None,
            },
            (Role::Padding, _) => Some(format!("zeros {}", piece.remark.as_deref().unwrap_or("to a whole octet"))),
            _ if piece.core.is_none() => piece.remark.clone(),
            _ => None,
        };
        let mut lines = Vec::from_iter(added.or_else(|| piece.encoding.clone()));
        lines.extend((!piece.decides.is_empty()).then(|| format!("gives {}", piece.decides.join(" and "))));
        lines.extend(piece.alignment.as_ref().map(|(to, _)| format!("aligned to {to} bits")));
        if piece.is_elided && described_by(self.db, self.contents, piece).is_none() {
            lines.push("its parts are left out: they repeat those above it, or the table is full".to_owned());
        }
        lines
    }
}
