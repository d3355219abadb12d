//! Gives each of the schema's types its name and its form in Rust.

use asnlens_codec_engine::{LONGEST_ARRAY, Plan, Root, Rules};
use asnlens_hir::constraint::{Aspect, View};
use asnlens_hir::expr::StructKind;
use asnlens_hir::schema::{Kind, Schema, Table, Type, TypeId, TypeUse};
use asnlens_hir::{Charset, Db, Int, IntSet, Item, Module, Name, Site, Span};
use rustc_hash::FxHashMap;

use super::{Body, Constant, Def, DefId, Member, Model, Repr, Ty, WIDE_BITS};
use crate::ir::IntegerType;
use crate::rust::names::Names;
use crate::{Options, Unsupported};

/// serde has no longer arrays.
const LONGEST_SERDE_ARRAY: usize = 32;

/// What makes two uses the same struct or enum, whatever constraints they add.
type Identity = Vec<(Site, Option<TypeId>)>;

fn identity(schema: &Schema, id: TypeId) -> Option<Identity> {
    let ty = &schema[id];
    match &ty.kind {
        Kind::Enumerated(all) => Some(all.items.iter().map(|item| (item.site, None)).collect()),
        Kind::Struct(all) if all.members.is_empty() => Some(vec![(ty.site, None)]),
        Kind::Struct(all) => Some(all.members.iter().map(|member| (member.site, Some(member.ty.id))).collect()),
        Kind::Open(Some(_)) => Some(vec![(ty.site, Some(id))]),
        _ => None,
    }
}

struct Builder<'a> {
    db: &'a dyn Db,
    schema: &'a Schema,
    model: Model,
    has_big_integers: bool,
    module_names: Names,
    modules: FxHashMap<Module, usize>,
    scopes: Vec<Names>,
    ids: Vec<TypeId>,
    assigned: FxHashMap<(Name, TypeId), DefId>,
    /// The assignment that has each name, unless several have it.
    named: FxHashMap<Name, Option<DefId>>,
    owners: FxHashMap<Identity, DefId>,
    /// The lists and regions that lead here from the innermost definition.
    around: Vec<TypeId>,
    is_recursive: bool,
}

impl Model {
    pub fn new(
        db: &dyn Db,
        plan: &Plan,
        roots: &[(Item, Root)],
        values: &[(Item, TypeUse)],
        options: &Options,
    ) -> Model {
        let (schema, rules, (defs, modules, constants)) = (&plan.schema, plan.rules, Default::default());
        let mut builder = Builder {
            db,
            schema,
            model: Model {
                functions: options.functions.as_ref().and_then(|path| syn::parse_str(path).ok()),
                defs,
                modules,
                constants,
                rules,
                inline: options.inline,
                has_serde: options.has_serde,
                is_idiomatic: options.is_idiomatic,
                is_terse: options.is_terse,
                footprints: Vec::new(),
            },
            has_big_integers: if rules == Rules::Uper { options.has_big_integers } else { rules != Rules::Acn },
            module_names: Names::without(&["alloc", "codec", "core", "heapless", "runtime", "std", "tests", "types"])
                .idiomatic(options.is_idiomatic),
            modules: FxHashMap::default(),
            scopes: Vec::new(),
            ids: Vec::new(),
            assigned: FxHashMap::default(),
            named: FxHashMap::default(),
            owners: FxHashMap::default(),
            around: Vec::new(),
            is_recursive: false,
        };
        for (item, root) in roots {
            let module = builder.module(*item);
            let def = builder.declare(module, item.name(db), Some(Span::token(0).of(*item)), root.ty.id);
            builder.assigned.entry((item.name(db).clone(), root.ty.id)).or_insert(def);
            builder.named.entry(item.name(db).clone()).and_modify(|only| *only = None).or_insert(Some(def));
        }
        // The assignment that spells the members out has the first claim, and else the first instance.
        for is_strict in [true, false] {
            for (def, (item, root)) in roots.iter().enumerate() {
                let is_own = |key: &Identity| !is_strict || key.iter().any(|(site, _)| site.item == *item);
                if let Some(key) = identity(schema, root.ty.id).filter(is_own) {
                    builder.owners.entry(key).or_insert(def);
                }
            }
        }
        // A refusal stays in the definition, for whoever uses it.
        (0..roots.len()).for_each(|def| drop(builder.define(def)));
        for (item, governor) in values {
            let module = builder.module(*item);
            let ty = builder.ty(governor, module, item.name(db));
            builder.model.constants.push(Constant { item: *item, module, ty });
        }
        if builder.is_recursive {
            builder.model.end_recursion();
        }
        builder.model.measure(options.box_above);
        builder.model
    }

    pub fn names(&self) -> Names {
        Names::default().idiomatic(self.is_idiomatic)
    }
}

impl Builder<'_> {
    fn module(&mut self, item: Item) -> usize {
        *self.modules.entry(item.module(self.db)).or_insert_with(|| {
            let name = item.module(self.db).name(self.db);
            self.model.modules.push((name.clone(), self.module_names.snake(name)));
            self.scopes.push(Names::without(&["Box", "Option", "String", "Vec"]).idiomatic(self.model.is_idiomatic));
            self.scopes.len() - 1
        })
    }

    fn declare(&mut self, module: usize, label: &str, site: Option<Site>, id: TypeId) -> DefId {
        let (name, label) = (self.scopes[module].camel(label), label.to_owned());
        let (table, numbers, within_capacities, positions) = Default::default();
        self.model.defs.push(Def {
            module,
            name,
            label,
            site,
            body: Body::Unvisited,
            table,
            numbers,
            within_capacities,
            positions,
        });
        self.ids.push(id);
        self.ids.len() - 1
    }

    fn is_owner(&self, def: DefId) -> bool {
        identity(self.schema, self.ids[def]).is_some_and(|key| self.owners.get(&key) == Some(&def))
    }

    fn define(&mut self, def: DefId) -> Result<Ty, Unsupported> {
        match self.model.defs[def].body {
            Body::Unvisited => {
                self.model.defs[def].body = Body::Pending;
                let around = std::mem::take(&mut self.around);
                self.model.defs[def].body =
                    asnlens_hir::limits::with_stack(|| self.body(def)).unwrap_or_else(Body::Refused);
                self.around = around;
            }
            Body::Pending if self.model.inline.is_none() => {
                self.is_recursive = true;
                return Ok(match &self.schema[self.ids[def]].kind {
                    _ if !self.is_owner(def) => Ty { wrapper: Some(def), ..Ty::bare(Repr::Named(def)) },
                    Kind::Struct(all) if all.kind != StructKind::Choice => Ty::bare(Repr::Struct(def)),
                    _ => Ty::bare(Repr::Choice(def)),
                });
            }
            _ => {}
        }
        self.model.ty_of(def)
    }

    fn body(&mut self, def: DefId) -> Result<Body, Unsupported> {
        let (module, label) = (self.model.defs[def].module, self.model.defs[def].label.clone());
        let (ty, mut names, is_owner) = (&self.schema[self.ids[def]], self.model.names(), self.is_owner(def));
        Ok(match &ty.kind {
            Kind::Enumerated(all) if is_owner => {
                Body::Enum(all.items.iter().map(|item| (item.clone(), names.camel(&item.name))).collect())
            }
            Kind::Struct(all) if is_owner => {
                let is_choice = all.kind == StructKind::Choice;
                let members = all.members.iter().map(|member| {
                    Ok(Member {
                        label: member.name.clone(),
                        name: if is_choice { names.camel(&member.name) } else { names.snake(&member.name) },
                        site: Some(member.site),
                        ty: self.ty(&member.ty, module, &format!("{label}.{}", member.name))?,
                        is_optional: member.may_be_absent() || !member.place.is_root(),
                    })
                });
                let members: Vec<Member> = members.collect::<Result<_, Unsupported>>()?;
                let written_out = all.members.iter().zip(&members).filter(|(_, member)| member.ty.wrapper.is_none());
                for (own, member) in written_out {
                    self.name_numbers(def, &format!("{}-", own.name), own.ty.id, &member.ty);
                }
                if is_choice { Body::Choice(members) } else { Body::Struct(members) }
            }
            Kind::Open(Some(table)) if is_owner => self.open(def, table)?,
            _ => {
                let repr = self.repr(self.ids[def], module, &label)?;
                self.name_numbers(def, "", self.ids[def], &Ty { wrapper: Some(def), ..Ty::bare(repr.clone()) });
                Body::Newtype(repr)
            }
        })
    }

    fn name_numbers(&mut self, def: DefId, prefix: &str, id: TypeId, ty: &Ty) {
        if let Kind::Integer { named } = &self.schema[id].kind {
            let numbers = named.iter().map(|(name, number)| (format!("{prefix}{name}"), ty.clone(), number.clone()));
            self.model.defs[def].numbers.extend(numbers);
        }
    }

    /// An alternative for each type in the table, and one for the octets of any other.
    fn open(&mut self, def: DefId, table: &Table<(Name, TypeUse)>) -> Result<Body, Unsupported> {
        let (module, label) = (self.model.defs[def].module, self.model.defs[def].label.clone());
        let (mut names, mut members, mut cells) = (self.model.names(), Vec::new(), Vec::new());
        let member = |label: Name, name, ty| Member { label, name, site: None, ty, is_optional: false };
        let raw = member("unknown".into(), names.camel("Unknown"), Ty::bare(Repr::Octets(usize::MAX)));
        // Algorithm identifiers have many rows with a NULL of their own.
        let schema = self.schema;
        let is_null = |used: &TypeUse| used.name.is_none() && matches!(schema[used.id].kind, Kind::Null);
        let is_same = |a: &TypeUse, b: &TypeUse| a == b || is_null(a) && is_null(b) && a.tags == b.tags;
        let find = |cells: &[&(Name, TypeUse)], (notation, used): &(Name, TypeUse)| {
            cells.iter().position(|own| own.0 == *notation && is_same(&own.1, used))
        };
        for cell @ (notation, used) in table.rows.iter().filter_map(|(_, cell)| cell.as_ref()) {
            if find(&cells, cell).is_none() {
                let name = names.camel(used.name.as_deref().unwrap_or(schema[used.id].kind.keyword()));
                let ty = self.ty(used, module, &format!("{label}.{name}"))?;
                members.push(member(notation.clone(), name, ty));
                cells.push(cell);
            }
        }
        self.model.defs[def].table = Some(table.map(|cell| find(&cells, cell).unwrap_or(cells.len())));
        members.push(raw);
        Ok(Body::Choice(members))
    }

    /// `label` names it if nothing else does.
    fn ty(&mut self, used: &TypeUse, module: usize, label: &str) -> Result<Ty, Unsupported> {
        match used.name.clone().and_then(|name| self.assigned.get(&(name, used.id))) {
            Some(&def) => self.define(def),
            None => {
                let repr = self.repr(used.id, module, label)?;
                Ok(self.newtype_around(used, &repr).unwrap_or(Ty::bare(repr)))
            }
        }
    }

    /// With idiomatic names, an INTEGER that adds a constraint keeps its newtype, which is that of its constants.
    fn newtype_around(&mut self, used: &TypeUse, repr: &Repr) -> Option<Ty> {
        let (Repr::Integer(own), true) = (repr, self.model.is_idiomatic) else { return None };
        let def = (*self.named.get(used.name.as_ref()?)?)?;
        let holds_own = |ty: &Ty| matches!(ty.repr, Repr::Integer(wider) if own.values().is_subset_of(&wider.values()));
        matches!(self.schema[self.ids[def]].kind, Kind::Integer { .. })
            .then(|| self.define(def).ok())?
            .filter(holds_own)
    }

    /// The element of the list, or the content of the region, that `outer` is.
    fn inner(&mut self, outer: TypeId, used: &TypeUse, module: usize, label: &str) -> Result<Box<Ty>, Unsupported> {
        if self.around.contains(&outer) {
            return Err(Unsupported(format!(
                "`{label}` holds itself with no named type in between, which is not supported"
            )));
        }
        self.around.push(outer);
        let ty = self.ty(used, module, label);
        self.around.pop();
        ty.map(Box::new)
    }

    /// The values or sizes that are written, and those `beyond` if an extension marker allows them.
    fn allowed(&self, ty: &Type, aspect: Aspect, beyond: IntSet) -> IntSet {
        match ty.constraint.effective(aspect, View::Exact) {
            found if found.is_extensible && self.model.is_standard() => IntSet::union_of([found.written, beyond]),
            found => found.written,
        }
    }

    fn integer(&self, ty: &Type) -> Repr {
        let written = self.allowed(ty, Aspect::Value, IntSet::default());
        // An extension may be negative, unless the root itself needs all 64 bits.
        let needs_all = written.max().is_some_and(|max| *max > i64::MAX.into());
        let beyond = if needs_all { IntSet::default() } else { IntSet::all() };
        let integer = IntegerType::holding(&self.allowed(ty, Aspect::Value, beyond));
        let is_bounded = written.min().and(written.max()).is_some();
        if written.is_subset_of(&integer.values())
            || !self.model.is_standard()
            || !(is_bounded || self.has_big_integers)
        {
            Repr::Integer(integer)
        } else if written.is_subset_of(&IntegerType { bits: WIDE_BITS, is_signed: true }.values()) {
            Repr::Integer(IntegerType::I128)
        } else {
            Repr::Big
        }
    }

    fn repr(&mut self, id: TypeId, module: usize, label: &str) -> Result<Repr, Unsupported> {
        let ty = &self.schema[id];
        if let Some(key) = identity(self.schema, id) {
            let def = self.owners.get(&key).copied().unwrap_or_else(|| self.declare(module, label, None, id));
            self.owners.insert(key, def);
            return Ok(self.define(def)?.repr);
        }
        let sizes = self.allowed(ty, Aspect::Size, IntSet::naturals());
        let most = sizes.max().and_then(|most: &Int| usize::try_from(most).ok()).unwrap_or(usize::MAX);
        let room = self.model.inline.map_or(usize::MAX, |default| ty.capacity.unwrap_or(default));
        let longest_array = if self.model.has_serde { LONGEST_SERDE_ARRAY } else { LONGEST_ARRAY };
        let widest = |charset: &Charset| {
            charset.ranges().last().and_then(|&(_, last)| char::from_u32(last)).map_or(4, char::len_utf8)
        };
        Ok(match &ty.kind {
            Kind::Null => Repr::Null,
            Kind::Boolean => Repr::Boolean,
            Kind::Integer { .. } => self.integer(ty),
            Kind::Real => Repr::Real,
            Kind::OctetString if sizes.only().is_some() && most <= longest_array => Repr::Array(most),
            Kind::OctetString => Repr::Octets(most.min(room)),
            Kind::BitString { .. } => Repr::Bits(most.min(room.saturating_mul(8))),
            Kind::Text(charset) if widest(charset) == 1 => Repr::Text(most.min(room)),
            Kind::Text(charset) if self.model.is_standard() => {
                Repr::Utf8(most.saturating_mul(widest(charset)).min(room))
            }
            Kind::Oid { .. } => Repr::Oid,
            Kind::Open(_) => Repr::Octets(room),
            Kind::List { element, .. } => {
                Repr::List(self.inner(id, element, module, &format!("{label}.item"))?, most.min(room))
            }
            Kind::Containing(all) => {
                Repr::Containing(self.inner(id, &all.content, module, &format!("{label}.content"))?)
            }
            Kind::Invalid(reason) => return Err(Unsupported(reason.clone())),
            other => {
                return Err(Unsupported(format!(
                    "`{label}` is of the type {}, which is not supported",
                    other.keyword()
                )));
            }
        })
    }
}
