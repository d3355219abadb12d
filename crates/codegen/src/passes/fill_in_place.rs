//! Makes decoders of large values fill the place that their caller gives them, so that none is built on the stack.
//!
//! A body is read backwards from what it yields. A struct gives each of its members' locals a home in the place, and the
//! `Let` of such a local then initialises that home. An alternative, an optional member or an element is first made
//! blank where it will stay, and then opened to be filled.

use asnlens_hir::Name;
use asnlens_hir::limits::with_stack;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::visit::{self, Visitor};
use crate::ir::{
    Block, Call, Expr, FieldPath, FunctionId, Local, LocalType, Opening, Place, Primitive, Program, Purpose, Statement,
    Value,
};
use crate::model::{Model, Repr, Ty};

/// A value of up to this many bytes is quicker to return.
const LARGEST_RETURNED: usize = 32;

pub fn run(model: &Model, program: &mut Program) {
    let is_large = |repr: &Repr| is_large(model, &Ty::bare(repr.clone()));
    let decoders = program.functions.iter().filter(|it| it.purpose == Purpose::Decode && !it.is_fixed_width);
    let fillers: FxHashMap<FunctionId, Repr> =
        decoders.filter(|it| is_large(&it.subject)).map(|it| (it.id, it.subject.clone())).collect();
    let rewrite = |body: &mut Block, subject: Option<Ty>, label: &str| {
        let field = FieldPath::named(label);
        let mut filler =
            Filler { model, fillers: &fillers, field, homes: FxHashMap::default(), locals: last_local(body) };
        *body = filler.block(std::mem::take(body), subject.map(|ty| Local::subject(LocalType::Lent(ty)).place()));
        visit::block(&mut filler, body);
    };
    for function in &mut program.functions {
        let subject = fillers.get(&function.id).cloned().map(Ty::bare);
        if subject.is_some() {
            function.purpose = Purpose::Fill;
        }
        if matches!(function.purpose, Purpose::Decode | Purpose::Fill) && model.inline.is_some() {
            rewrite(&mut function.body, subject, function.label.as_deref().unwrap_or("part"));
        }
    }
    for codec in &mut program.codecs {
        let (Ok(ty), label) = (model.ty_of(codec.def), &model.defs[codec.def].label) else { continue };
        codec.fills_in_place = self::is_large(model, &ty);
        if codec.fills_in_place {
            rewrite(&mut codec.decode, Some(ty.clone()), label);
        }
        codec.header.iter_mut().for_each(|header| rewrite(header, Some(ty.clone()), label));
    }
}

/// With a heap, what is large is a few pointers.
fn is_large(model: &Model, ty: &Ty) -> bool {
    model.inline.is_some() && !matches!(ty.repr, Repr::Array(_)) && model.footprint(ty).bytes > LARGEST_RETURNED
}

/// No local that the body uses has a greater number.
fn last_local(body: &mut Block) -> u32 {
    struct Last(u32);
    impl Visitor for Last {
        fn expr(&mut self, expr: &mut Expr) {
            if let Expr::Read(place) | Expr::Borrow(place) | Expr::Lend(place) = expr {
                self.0 = self.0.max(place.root().map_or(0, |local| local.number));
            }
        }
    }
    let mut last = Last(0);
    visit::block(&mut last, body);
    last.0
}

struct Filler<'a> {
    model: &'a Model,
    fillers: &'a FxHashMap<FunctionId, Repr>,
    field: FieldPath,
    /// Where each local has moved to, by its number.
    homes: FxHashMap<u32, Place>,
    locals: u32,
}

/// One scope, as far as it has been read.
#[derive(Default)]
struct Scope {
    /// The locals that it initialises once and for all.
    movable: FxHashSet<u32>,
    /// What must come before its other statements, outermost first.
    openings: Block,
}

fn find_movable(block: &mut [Statement], movable: &mut FxHashSet<u32>) {
    for statement in block {
        if let Statement::LetEach(locals, value) = statement
            && let [only] = &locals[..]
        {
            *statement = Statement::Let(only.clone(), value.clone());
        }
        match statement {
            Statement::Let(local, value) if !local.is_mutable || matches!(value, Value::Empty(_)) => {
                let is_value = matches!(local.ty, LocalType::Owned(_) | LocalType::Optional(_));
                movable.extend(is_value.then_some(local.number));
            }
            Statement::Field { body, .. } => find_movable(body, movable),
            _ => {}
        }
    }
}

impl Filler<'_> {
    /// What the block yields goes to `home`.
    fn block(&mut self, mut block: Block, home: Option<Place>) -> Block {
        let mut scope = Scope::default();
        find_movable(&mut block, &mut scope.movable);
        let mut block = with_stack(|| self.statements(block, home, &mut scope));
        // A count that is too great breaks its constraint before it overflows its container.
        let checks = block.iter().take_while(|it| matches!(it, Statement::Require { .. })).count();
        block.splice(checks..checks, scope.openings);
        block
    }

    fn statements(&mut self, block: Block, mut home: Option<Place>, scope: &mut Scope) -> Block {
        let backwards = block.into_iter().rev().map(|statement| self.statement(statement, home.take(), scope));
        backwards.collect::<Vec<Block>>().into_iter().rev().flatten().collect()
    }

    fn statement(&mut self, mut statement: Statement, home: Option<Place>, scope: &mut Scope) -> Block {
        match (&mut statement, home) {
            (Statement::Yield(value), Some(home)) => return self.initialise(home, value.clone(), scope),
            (Statement::Let(local, value), _) if let Some(home) = self.homes.get(&local.number) => {
                return self.initialise(home.clone(), value.clone(), scope);
            }
            (Statement::Run(Value::Primitive(keep)), _) if self.opens_element(keep, scope) => return Block::new(),
            (Statement::Field { body, .. }, _) => *body = self.statements(std::mem::take(body), None, scope),
            (other, home) => {
                for inner in other.blocks_mut() {
                    *inner = self.block(std::mem::take(inner), home.clone());
                }
            }
        }
        vec![statement]
    }

    fn is_large_local(&self, local: &Local) -> bool {
        matches!(&local.ty, LocalType::Owned(ty) | LocalType::Optional(ty) if is_large(self.model, ty))
    }

    /// Whether the local will be initialised at `home` from the start.
    fn moves(&mut self, local: &Local, home: &Place, scope: &mut Scope) -> bool {
        let is_movable = scope.movable.remove(&local.number);
        self.homes.extend(is_movable.then(|| (local.number, home.clone())));
        is_movable
    }

    fn open(&mut self, place: Place, opening: Opening, stem: &'static str, ty: &Ty, scope: &mut Scope) -> Place {
        self.locals += 1;
        let ty = LocalType::Lent(ty.clone());
        let local = Local { stem: Name::new_static(stem), number: self.locals, ty, is_mutable: false };
        scope.openings.push(Statement::Open { place, opening, local: local.clone(), field: self.field.clone() });
        local.place()
    }

    /// Whether the call keeps a large element, which is then read where it will stay.
    fn opens_element(&mut self, keep: &Call, scope: &mut Scope) -> bool {
        let (Primitive::Keep, [Expr::Lend(store), Expr::Read(Place::Local(item))]) =
            (keep.primitive, &keep.arguments[..])
        else {
            return false;
        };
        let LocalType::Owned(ty) = &item.ty else { return false };
        if !is_large(self.model, ty) || !scope.movable.contains(&item.number) {
            return false;
        }
        let arguments = vec![Expr::Lend(store.clone()), Expr::Blank(ty.clone())];
        scope.openings.push(Statement::Run(Call { arguments, ..keep.clone() }.into()));
        let home = self.open(store.clone(), Opening::LastElement, "item", ty, scope);
        self.moves(item, &home, scope)
    }

    fn initialise(&mut self, home: Place, value: Value, scope: &mut Scope) -> Block {
        let model = self.model;
        match value {
            Value::Pure(Expr::Read(Place::Local(local)))
                if self.is_large_local(&local) && self.moves(&local, &home, scope) =>
            {
                Block::new()
            }
            Value::Struct { def, members } => {
                let stores = members.into_iter().filter_map(|(index, member)| {
                    let home = home.member(def, index);
                    let is_moved =
                        matches!(&member, Expr::Read(Place::Local(local)) if self.moves(local, &home, scope));
                    (!is_moved).then(|| Statement::Store(home, member.into()))
                });
                stores.collect()
            }
            Value::Wrapped(ty, inner) if is_large(model, &ty) || matches!(*inner, Value::Struct { .. }) => {
                self.initialise(home.inside(&ty), *inner, scope)
            }
            Value::Alternative { def, index, payload: Some(payload) }
                if is_large(model, &model.members(def)[index].ty) =>
            {
                let ty = &model.members(def)[index].ty;
                let blank = Value::Alternative { def, index, payload: Some(Box::new(Expr::Blank(ty.clone()).into())) };
                scope.openings.push(Statement::Store(home.clone(), blank));
                let chosen = self.open(home, Opening::Alternative { def, index }, "chosen", ty, scope);
                self.initialise(chosen, *payload, scope)
            }
            Value::Present(inner) if let Some(ty) = self.large_member(&home) => {
                scope.openings.push(Statement::Store(home.clone(), Value::from(Expr::Blank(ty.clone())).present()));
                let present = self.open(home, Opening::Present, "present", &ty, scope);
                self.initialise(present, *inner, scope)
            }
            Value::Call { function, stream, mut arguments, field } if self.fillers.contains_key(&function) => {
                arguments.insert(0, Expr::Lend(home));
                vec![Statement::Run(Value::Call { function, stream, arguments, field })]
            }
            Value::Block(block) if model.inline.is_some() => self.block(block, Some(home)),
            value => vec![Statement::Store(home, value)],
        }
    }

    /// The type of the member that is at the place, if that is large.
    fn large_member(&self, place: &Place) -> Option<Ty> {
        let &Place::Member(_, def, index) = place else { return None };
        Some(&self.model.members(def)[index].ty).filter(|ty| is_large(self.model, ty)).cloned()
    }

    fn relocate(&self, place: &mut Place) {
        match place {
            Place::Local(local) => *place = self.homes.get(&local.number).unwrap_or(place).clone(),
            Place::Member(outer, ..) | Place::Newtype(outer) | Place::Boxed(outer) | Place::TimePart(outer, _) => {
                self.relocate(outer);
            }
            Place::Nowhere => {}
        }
    }
}

/// Afterwards, each use of a local that has moved follows it, and a filler that has no place is lent a local.
impl Visitor for Filler<'_> {
    fn expr(&mut self, expr: &mut Expr) {
        if let Expr::Read(place) | Expr::Borrow(place) | Expr::Lend(place) = expr {
            self.relocate(place);
        }
    }

    fn value(&mut self, value: &mut Value) {
        let Value::Call { function, arguments, .. } = value else { return };
        let Some(repr) = self.fillers.get(function).filter(|_| !matches!(arguments.first(), Some(Expr::Lend(_))))
        else {
            return;
        };
        self.locals += 1;
        let ty = Ty::bare(repr.clone());
        let local =
            Local { stem: "whole".into(), number: self.locals, ty: LocalType::Owned(ty.clone()), is_mutable: true };
        arguments.insert(0, Expr::Lend(local.place()));
        let blank = Statement::Let(local.clone(), Expr::Blank(ty).into());
        *value = Value::Block(vec![blank, Statement::Run(value.clone()), Statement::yielding(local.read())]);
    }

    fn block(&mut self, block: &mut Block) {
        for statement in block {
            if let Statement::Open { place, .. } = statement {
                self.relocate(place);
            }
        }
    }
}
