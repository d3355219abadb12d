//! How a type itself lies on the wire: the tree that hovers, hints and the panel show parts of.

mod changes;
mod describe;
mod filled;
mod parts;
mod slots;
mod values;
mod walk;

use asnlens_api::{Error, Schemas};
use asnlens_codec_engine::plan::{Label, NodeId, Plan, Presence};
use asnlens_codec_engine::{Extent, Planner, Role, Rules, Sizer};
use asnlens_hir::{Db, Int, Item, Name, Site, acn};

pub use self::changes::Comparison;
pub use self::describe::number as number_in_words;
pub use self::walk::tree;
use crate::words::{in_backticks, listed, sentence};

/// Pieces of the panel's tree. The deepest levels are left out first.
const MAX_PIECES: usize = 5000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    pub rules: Rules,
    /// In pre-order.
    pub pieces: Vec<Piece>,
    /// The type's ACN parameters.
    pub parameters: Vec<Name>,
    pub notices: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Occurs {
    Optional,
    Repeated,
    Alternative,
}

/// A field, or bits that the encoding adds. In its texts, names and notation are in backticks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Piece {
    pub parent: Option<usize>,
    pub role: Role,
    pub label: Label,
    /// Its node beneath calls, tags and alignment. Bits that the encoding adds have none.
    pub core: Option<NodeId>,
    /// Of one occurrence.
    pub bits: Extent,
    /// Whether some value reaches each bound.
    pub is_tight: bool,
    /// Where it first starts, in the whole type and in its parent.
    pub offset: Extent,
    pub offset_in_parent: Extent,
    pub occurs: Option<Occurs>,
    /// Whether it has parts that the tree leaves out.
    pub is_elided: bool,
    /// The multiple of bits that it starts at, and the padding that this takes.
    pub alignment: Option<(usize, Extent)>,
    pub presence: Option<String>,
    pub allowed: Option<String>,
    pub encoding: Option<String>,
    pub remark: Option<String>,
    /// What an inserted field decides.
    pub decides: Vec<String>,
    /// An enumeration's items with their codes.
    pub codes: Vec<(Name, Int)>,
}

impl Piece {
    /// A few words for a table.
    pub fn note(&self) -> String {
        const WIDEST_CONSTRAINT: usize = 32;
        let decides = (!self.decides.is_empty()).then(|| listed(self.decides.iter().cloned()));
        let allowed = self.allowed.as_ref().filter(|text| text.len() <= WIDEST_CONSTRAINT && decides.is_none());
        let allowed = allowed.map(in_backticks);
        [self.presence.clone(), decides, allowed, self.remark.clone()]
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// Whether it is a field, as against bits that the encoding adds or the contents of a field.
    pub fn is_field(&self) -> bool {
        matches!(self.role, Role::Group | Role::Value | Role::Inserted) && !self.label.type_name.is_empty()
    }

    pub fn sites(&self) -> impl Iterator<Item = Site> + use<> {
        [self.label.asn1, self.label.acn].into_iter().flatten()
    }
}

/// What a table calls a piece: its name, and in parentheses what kind of bits it is if not a value.
pub fn name_and_kind(piece: &Piece) -> (&str, Option<&'static str>) {
    let kind = match piece.role {
        Role::Group | Role::Value if piece.occurs == Some(Occurs::Repeated) => Some("each"),
        Role::Group | Role::Value if piece.is_field() => None,
        role => Some(role.name()),
    };
    (&piece.label.name, kind)
}

/// How a node beneath its calls is encoded. `slots` are the names of its determinants.
pub(crate) fn encoding_in_words(plan: &Plan, node: NodeId, slots: &[Name]) -> Option<String> {
    describe::encoding(plan, node, &slots::Slots::of_root(slots))
}

pub(crate) fn presence_in_words(presence: &Presence, slots: &[Name]) -> Option<String> {
    describe::presence(presence, &slots::Slots::of_root(slots))
}

/// The whole tree.
pub fn layout(schemas: Schemas<'_>, ty: Item, rules: Rules) -> Result<Layout, Error> {
    let planned = schemas.plan(ty, rules)?;
    let opens = |_: &Piece, so_far| so_far < MAX_PIECES;
    let layout = tree(schemas.db(), &planned.plan, &mut Sizer::default(), &planned.root, opens);
    layout.map_err(|reason| schemas.no_encoding(ty, rules, &reason))
}

/// The fields that the assignment or its entry write out, and one level below them.
#[salsa::tracked]
pub fn own_layout(db: &dyn Db, ty: Item, rules: Rules) -> Result<Layout, String> {
    let own = [Some(ty), acn::entry_of(db, ty)];
    let opens = |piece: &Piece, _| piece.sites().any(|site| own.contains(&Some(site.item)));
    let planned = Planner::new(db, rules).within_capacities().only(ty);
    planned.and_then(|(plan, root)| tree(db, &plan, &mut Sizer::default(), &root, opens)).map_err(|it| sentence(&it.0))
}
