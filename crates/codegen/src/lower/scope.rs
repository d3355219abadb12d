//! What is known inside the function that is being lowered.

use asnlens_codec_engine::plan::{NodeId, SlotId};
use rustc_hash::FxHashMap;

use super::Lowered;
use super::determinants::Slot;
use super::ranged::Ranged;
use crate::ir::{Block, Expr, FieldPath, Local, LocalType, Place, Primitive, Statement, Stream, Value};
use crate::model::{DefId, Member};

#[derive(Default)]
pub struct Scope {
    locals: u32,
    /// The inserted fields and parameters that are in sight.
    pub slots: FxHashMap<SlotId, Slot>,
    /// The SEQUENCEs and SETs around the code, outermost first, where a table finds its keys.
    pub levels: Vec<Level>,
    /// The calls of a CHOICE whose arguments are its own keys, until they are lowered.
    pub keyed_calls: Vec<NodeId>,
    /// Whether this is the function that such a call goes to, until its CHOICE is reached.
    pub is_keyed: bool,
}

pub struct Level {
    pub def: DefId,
    /// Those that have come so far, and where each is.
    pub members: Vec<(Member, Place)>,
}

impl Scope {
    pub fn local(&mut self, stem: &str, ty: LocalType) -> Local {
        self.locals += 1;
        Local { stem: stem.into(), number: self.locals, ty, is_mutable: false }
    }

    pub fn bind(&mut self, code: &mut Block, stem: &str, ty: LocalType, value: impl Into<Value>) -> Local {
        let local = self.local(stem, ty);
        code.push(Statement::Let(local.clone(), value.into()));
        local
    }

    pub fn bind_mutable(&mut self, code: &mut Block, stem: &str, ty: LocalType, value: impl Into<Value>) -> Local {
        let local = Local { is_mutable: true, ..self.local(stem, ty) };
        code.push(Statement::Let(local.clone(), value.into()));
        local
    }

    /// Makes a number cheap to repeat.
    pub fn bind_number(&mut self, code: &mut Block, stem: &str, number: Ranged) -> Ranged {
        let ty = LocalType::Integer(number.ty, number.known.clone());
        Ranged::of(&self.bind(code, stem, ty, number.expr))
    }

    pub fn read_flag(&mut self, code: &mut Block, stem: &str, field: &FieldPath) -> Expr {
        self.bind(code, stem, LocalType::Boolean, Stream::Input.call(Primitive::Flag, [], field)).read()
    }

    pub fn slot(&self, id: SlotId, field: &FieldPath) -> Lowered<Slot> {
        self.slots.get(&id).cloned().map_or_else(|| field.unsupported("a determinant that comes later"), Ok)
    }

    pub fn each_slot(&self, ids: &[SlotId], field: &FieldPath) -> Lowered<Vec<Slot>> {
        ids.iter().map(|&id| self.slot(id, field)).collect()
    }

    pub fn enter_level(&mut self, def: DefId) {
        self.levels.push(Level { def, members: Vec::new() });
    }

    /// Says where a member of the innermost level is from here on.
    pub fn show(&mut self, member: &Member, is_optional: bool, place: Place) {
        if let Some(level) = self.levels.last_mut() {
            level.members.retain(|(own, _)| own.label != member.label);
            level.members.push((Member { is_optional, ..member.clone() }, place));
        }
    }
}
