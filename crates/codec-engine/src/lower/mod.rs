//! From types to plans: one module for each family of rules.

mod acn;
mod ber;
mod capacities;
mod declared;
mod oer;
mod per;
mod standard;
mod tags;

use std::fmt;

use asnlens_hir::acn::routine;
use asnlens_hir::schema::{DeclaredContents, SchemaBuilder, TypeId, TypeUse};
use asnlens_hir::{Db, Item, ItemKind, Name, Span, Term, acn::entry_of, assignment, item_kind};
use rustc_hash::{FxHashMap, FxHashSet};

pub use self::capacities::{Capacities, LONGEST_ARRAY, Shortage};
use crate::Rules;
use crate::plan::{Label, LabelId, Node, NodeId, Op, Part, Plan, Root};

/// Why a type has no plan, as the end of a sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unavailable(pub String);

impl fmt::Display for Unavailable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Unavailable {}

/// Adds types to one plan, in which they share what they have in common.
pub struct Planner<'db> {
    db: &'db dyn Db,
    schemas: SchemaBuilder<'db>,
    plan: Plan,
    /// ENCODED BY can put a type under other rules than the plan's.
    bodies: FxHashMap<(TypeId, Rules), NodeId>,
    pending: Vec<(TypeId, Rules, NodeId)>,
    routines: FxHashMap<(Item, Option<TypeId>), NodeId>,
    /// With declared contents: the type of the ACN node that is being lowered, which says whether it has any.
    acn_type: Option<TypeId>,
    /// The declared contents that are being lowered under ACN, outermost first.
    acn_contents: Vec<Item>,
    has_declared_contents: bool,
    confines_errors: bool,
    notices: FxHashMap<NodeId, String>,
    has_fatal: bool,
    undeclared: Undeclared,
    /// For each default capacity, once the planner follows capacities.
    capacities: Option<FxHashMap<Option<usize>, Capacities>>,
}

/// What becomes of a field whose `mapping-function` is not declared.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Undeclared {
    Refused,
    KeptIfFixed,
    Kept,
}

impl<'db> Planner<'db> {
    pub fn new(db: &'db dyn Db, rules: Rules) -> Planner<'db> {
        Planner {
            db,
            schemas: SchemaBuilder::new(db),
            plan: Plan::empty(rules),
            bodies: FxHashMap::default(),
            pending: Vec::new(),
            routines: FxHashMap::default(),
            acn_type: None,
            acn_contents: Vec::new(),
            has_declared_contents: false,
            confines_errors: false,
            notices: FxHashMap::default(),
            has_fatal: false,
            undeclared: Undeclared::Refused,
            capacities: None,
        }
    }

    /// For generated code, which can call an undeclared `mapping-function`. Otherwise its users have no plan.
    pub fn keeping_undeclared(self) -> Planner<'db> {
        Planner { undeclared: Undeclared::Kept, ..self }
    }

    /// For sizes and layouts, which a field of fixed width has whatever its `mapping-function` does.
    pub fn measuring(self) -> Planner<'db> {
        Planner { undeclared: Undeclared::KeptIfFixed, ..self }
    }

    /// For the sizes of the values that fit the `[capacities]` of a type's project. Where none fits, they are ignored.
    pub fn within_capacities(self) -> Planner<'db> {
        Planner { capacities: Some(FxHashMap::default()), ..self.measuring() }
    }

    /// A part with an error then fails only the messages that hold it.
    pub fn confining_errors(mut self) -> Planner<'db> {
        self.schemas.confine_errors();
        Planner { confines_errors: true, ..self }
    }

    /// The error is the index of a declaration whose place cannot have contents.
    pub fn with_contents(mut self, contents: &[DeclaredContents]) -> Result<Planner<'db>, usize> {
        self.schemas.declare(contents)?;
        Ok(Planner { has_declared_contents: !contents.is_empty(), ..self })
    }

    /// Plans the types that are added from now on under other rules, without working out their schema again.
    pub fn change_rules(&mut self, rules: Rules) {
        self.plan.rules = rules;
    }

    /// The plan of one type.
    pub fn plan_of(db: &'db dyn Db, item: Item, rules: Rules) -> Result<(Plan, Root), Unavailable> {
        Planner::new(db, rules).only(item)
    }

    /// Ends with the plan of this type.
    pub fn only(mut self, item: Item) -> Result<(Plan, Root), Unavailable> {
        let root = self.add(item)?;
        Ok((self.finish(), root))
    }

    /// Plans a type assignment.
    pub fn add(&mut self, item: Item) -> Result<Root, Unavailable> {
        let (db, name) = (self.db, item.name(self.db));
        let is_type = matches!(item_kind(db, item), Some(ItemKind::Type | ItemKind::ValueSet));
        let term = Term::of_item(db, item)
            .filter(|_| is_type)
            .ok_or_else(|| Unavailable(format!("`{name}` is not a type")))?;
        if assignment(db, item).is_some_and(|found| !found.params.is_empty()) {
            return Err(Unavailable(format!("`{name}` has ASN.1 parameters, so only its instances have an encoding")));
        }
        let ty = self.schemas.add(&term);
        let acn = entry_of(db, item).filter(|_| self.plan.rules == Rules::Acn).map(|entry| Span::token(0).of(entry));
        let label =
            self.label(Label { name: name.clone(), type_name: name.clone(), asn1: Some(Span::token(0).of(item)), acn });
        let mut parameters: Vec<Name> = Vec::new();
        let rules = self.plan.rules;
        let node = if rules == Rules::Acn {
            let routine = routine(db, item);
            parameters.extend(routine.slots[..routine.param_count].iter().map(|slot| slot.name.clone()));
            self.acn_root(routine, ty.id)
        } else {
            self.node_of(&ty, rules)
        };
        self.fill_pending();
        let mut root = Root {
            part: Part { node, label },
            rules,
            ty,
            term,
            parameters,
            notices: self.survey(node)?,
            envelope: Default::default(),
        };
        let config = &item.file(db).project(db).config;
        if let Some(mut all) = self.capacities.take_if(|_| !config.capacities.is_empty()) {
            let own = all.entry(config.default_capacity()).or_insert_with_key(|&default| Capacities::new(default));
            root.part.node = own.limit(self, &root).unwrap_or(node);
            self.capacities = Some(all);
        }
        Ok(root)
    }

    /// Adds the type of a value assignment to the schema, without planning it.
    pub fn add_governor(&mut self, item: Item) -> Option<TypeUse> {
        Some(self.schemas.add(&Term::governor_of(self.db, item)?))
    }

    pub fn finish(self) -> Plan {
        Plan { schema: self.schemas.into_schema(), ..self.plan }
    }

    /// The notices of all that a node leads to, unless some of it has no encoding.
    fn survey(&self, root: NodeId) -> Result<Vec<String>, Unavailable> {
        let mut notices = Vec::new();
        let mut pending = if self.has_fatal || !self.notices.is_empty() { vec![root] } else { Vec::new() };
        let mut seen = FxHashSet::default();
        while let Some(id) = pending.pop() {
            if let Op::Unavailable { reason, is_fatal: true } = &self.plan[id].op {
                return Err(Unavailable(reason.clone()));
            }
            notices.extend(self.notices.get(&id).cloned());
            pending.extend(self.plan[id].op.children().into_iter().rev().filter(|&child| seen.insert(child)));
        }
        notices.dedup();
        Ok(notices)
    }

    fn push(&mut self, node: impl Into<Node>) -> NodeId {
        self.plan.nodes.push(node.into());
        NodeId(self.plan.nodes.len() as u32 - 1)
    }

    fn label(&mut self, label: Label) -> LabelId {
        self.plan.labels.push(label);
        LabelId(self.plan.labels.len() as u32 - 1)
    }

    fn fatal(&mut self, reason: String) -> Op {
        self.has_fatal = !self.confines_errors;
        Op::Unavailable { reason, is_fatal: !self.confines_errors }
    }

    fn aligns_to(&mut self, bits: usize) {
        self.plan.modulus = self.plan.modulus.max(bits);
    }
}

/// The inclusive ranges of a set of character codes.
fn code_ranges(alphabet: &asnlens_hir::IntSet) -> Vec<(u32, u32)> {
    let code = |limit: &asnlens_hir::Limit| u32::try_from(limit.finite()?).ok();
    alphabet.ranges().iter().filter_map(|(low, high)| Some((code(low)?, code(high)?))).collect()
}

/// The bits that an index into the alphabet takes.
fn index_width(alphabet: &[(u32, u32)]) -> u32 {
    let letters: u64 = alphabet.iter().map(|&(low, high)| u64::from(high - low) + 1).sum();
    u64::BITS - letters.saturating_sub(1).leading_zeros()
}
