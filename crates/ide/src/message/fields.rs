//! A trace as a tree of fields that share their definitions.

use asnlens_codec_engine::plan::Label;
use asnlens_codec_engine::text::leaf_text;
use asnlens_codec_engine::{Plan, Role, Step, Trace};
use asnlens_hir::{Db, Location};
use rustc_hash::FxHashMap;

use asnlens_describe::declaration;

#[derive(Debug)]
pub struct Definition {
    pub role: Role,
    pub name: String,
    pub type_name: String,
    pub comment: Option<String>,
    /// What a declared length or checksum was found to be.
    pub verified: Option<String>,
    pub asn1: Option<Location>,
    pub acn: Option<Location>,
}

#[derive(Debug)]
pub struct Field {
    pub parent: Option<usize>,
    pub definition: usize,
    pub offset: usize,
    pub bits: usize,
    /// What its path adds to its parent's.
    pub step: String,
    pub value: String,
    /// The types that it holds, and the schema's name for its value. It is mostly empty.
    pub name: String,
}

impl Definition {
    pub fn of(db: &dyn Db, role: Role, label: &Label) -> Definition {
        Definition {
            role,
            name: label.name.to_string(),
            type_name: if role == Role::Presence { String::new() } else { label.type_name.to_string() },
            comment: declaration::comment_of_field(db, label),
            verified: None,
            asn1: label.asn1.and_then(|site| site.locate(db)),
            acn: label.acn.and_then(|site| site.locate(db)),
        }
    }
}

pub(super) fn of_trace(db: &dyn Db, plan: &Plan, trace: &Trace, names: Vec<String>) -> (Vec<Definition>, Vec<Field>) {
    let (mut definitions, mut known) = (Vec::new(), FxHashMap::default());
    let mut has_path: Vec<bool> = Vec::with_capacity(trace.nodes.len());
    let mut fields = Vec::with_capacity(trace.nodes.len());
    for (node, name) in trace.nodes.iter().zip(names) {
        // A length or a padding has the label of the field that it belongs to, but is not that field.
        let is_piece = node.step.is_none() && node.parent.is_some() && node.role != Role::Group;
        let definition = *known.entry((node.label, node.role, is_piece, &node.verified)).or_insert_with(|| {
            let mut definition = Definition::of(db, node.role, &plan[node.label]);
            if is_piece {
                (definition.name, definition.type_name, definition.comment) = Default::default();
            }
            definitions.push(Definition { verified: node.verified.as_deref().map(str::to_owned), ..definition });
            definitions.len() - 1
        });
        let follows_path = node.parent.is_some_and(|parent| has_path[parent]);
        has_path.push(follows_path || node.step.is_some());
        let step = match &node.step {
            Some(Step::Member(name)) if !follows_path => name.to_string(),
            step => step.as_ref().map(Step::to_string).unwrap_or_default(),
        };
        fields.push(Field {
            parent: node.parent,
            definition,
            offset: node.offset,
            bits: node.bits,
            step,
            value: leaf_text(node),
            name,
        });
    }
    (definitions, fields)
}
