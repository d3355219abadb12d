//! Builds the graph from a work list, so that neither recursion nor depth costs stack.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::capacities::Wish;
use super::contents::{Active, Declarations, DeclaredContents};
use super::{Containing, Declared, Enumeration, Key, Kind, Member, Schema, Struct, Table, Type, TypeId, TypeUse};
use crate::constraint::Set;
use crate::eval::{self, Eval, Failed, Layer, Object, Outcome, Shape, all};
use crate::expr::{ExprKind, NamedNumber};
use crate::limits::EXPANDED_TYPES;
use crate::{Db, Int, Name, Term, Value};

pub struct SchemaBuilder<'db> {
    eval: Eval<'db>,
    schema: Schema,
    /// By the terms that constrain the type, and then its base.
    ids: FxHashMap<(Vec<Term>, Active), TypeId>,
    pending: Vec<(TypeId, Shape, Active)>,
    declarations: Declarations,
    /// Whether an error spoils only the part that it is in, and not the whole assignment.
    confines_errors: bool,
    any: Arc<Set>,
}

impl<'db> SchemaBuilder<'db> {
    pub fn new(db: &'db dyn Db) -> SchemaBuilder<'db> {
        let nowhere = crate::Span::token(0).of(crate::modules::prelude(db).header_item(db));
        SchemaBuilder {
            eval: Eval::new(db, nowhere),
            schema: Schema::default(),
            ids: FxHashMap::default(),
            pending: Vec::new(),
            declarations: Declarations::default(),
            confines_errors: false,
            any: Arc::default(),
        }
    }

    pub fn confine_errors(&mut self) {
        self.confines_errors = true;
    }

    /// Call it before any type is added. It returns the first declaration whose place cannot have contents.
    pub fn declare(&mut self, contents: &[DeclaredContents]) -> Result<(), usize> {
        self.declarations = Declarations { all: contents.to_vec(), is_applied: vec![false; contents.len()] };
        let db = self.eval.db;
        contents.iter().filter_map(|one| Term::of_item(db, one.holder)).for_each(|holder| drop(self.add(&holder)));
        self.declarations.is_applied.iter().position(|is_applied| !is_applied).map_or(Ok(()), Err)
    }

    pub fn schema(&self) -> &Schema {
        &self.schema
    }

    pub fn into_schema(self) -> Schema {
        self.schema
    }

    /// Adds a type and all that it leads to.
    pub fn add(&mut self, ty: &Term) -> TypeUse {
        self.eval.home = ty.site();
        self.eval.refuel();
        let limit = self.schema.types.len() + EXPANDED_TYPES;
        let root = self.type_use(ty, None, &Active::default());
        while let Some((id, shape, active)) = self.pending.pop() {
            self.eval.refuel();
            self.eval.diagnostics.clear();
            let mut ty = Type::clone(&self.schema[id]);
            if self.schema.types.len() > limit {
                ty.kind = Kind::Invalid(format!("it expands to more than {EXPANDED_TYPES} types, which is the limit"));
            } else if self.fill(&mut ty, &shape, &active).is_err() {
                ty.kind = self.invalid(&shape.base);
            }
            self.schema.types[id.0 as usize] = Arc::new(ty);
        }
        root
    }

    fn invalid(&self, ty: &Term) -> Kind {
        let cause = self.eval.diagnostics.iter().rfind(|diagnostic| diagnostic.is_error());
        let item = cause.filter(|cause| cause.code != "limit-exceeded").map_or(ty.item(), |cause| cause.site.item);
        Kind::Invalid(match cause {
            Some(cause) => {
                format!("`{}` has an error: {}", item.name(self.eval.db), cause.message.trim_end_matches('.'))
            }
            None => format!("`{}` has an error, or uses something that has one", item.name(self.eval.db)),
        })
    }

    fn push(&mut self, kind: Kind, ty: &Term, assignment: Option<crate::Item>) -> TypeId {
        self.schema.types.push(Arc::new(Type {
            kind,
            constraint: self.any.clone(),
            relation: None,
            value_names: Vec::new(),
            site: ty.site(),
            assignment,
            capacity: None,
        }));
        TypeId(self.schema.types.len() as u32 - 1)
    }

    fn type_use(&mut self, ty: &Term, automatic: Option<Layer>, inherited: &Active) -> TypeUse {
        let found = self.eval.shape(ty).and_then(|shape| Ok((self.eval.tags(automatic.as_ref(), &shape)?, shape)));
        let Ok((tags, shape)) = found else {
            let id = self.push(self.invalid(ty), ty, None);
            // A member's own tag still tells whether a message holds the broken part.
            let own = automatic.unwrap_or_else(|| Layer::Tagged(ty.clone()));
            let tag = self.eval.tag_of(&own).ok().flatten().filter(|_| self.confines_errors);
            return TypeUse { id, name: None, tags: tag.map(|(tag, _)| tag).into_iter().collect() };
        };
        let name = shape.assignments().next().map(|item| item.name(self.eval.db).clone());
        let (mut key, mut assignment) = (Vec::new(), None);
        for layer in &shape.layers {
            match layer {
                Layer::Named(item, _) if key.is_empty() => assignment = Some(*item),
                Layer::Constrained(term) => key.push(term.clone()),
                Layer::Values { members, .. } => key.extend(members.iter().cloned()),
                _ => {}
            }
        }
        key.push(shape.base.clone());
        let mut active = inherited.clone();
        active.contents.extend(self.declarations.starting_at(shape.assignments()));
        active.contents.sort();
        active.contents.dedup();
        active.capacities.extend(shape.assignments().flat_map(|item| Wish::starting_at(self.eval.db, item)));
        active.capacities.sort();
        active.capacities.dedup();
        let key = (key, active);
        let id = self.ids.get(&key).copied().unwrap_or_else(|| {
            let id = self.push(Kind::Null, &key.0[0], assignment);
            self.pending.push((id, shape, key.1.clone()));
            self.ids.insert(key, id);
            id
        });
        TypeUse { id, name, tags }
    }

    fn fill(&mut self, ty: &mut Type, shape: &Shape, active: &Active) -> Outcome<()> {
        for item in shape.assignments().chain([shape.base.item()]).filter(|_| !self.confines_errors) {
            if let Some(error) = crate::check::check_item(self.eval.db, item).iter().find(|found| found.is_error()) {
                return self.eval.fail(error.clone());
            }
        }
        let mut constraints = self.eval.constraints(shape)?;
        let table = constraints.table.as_ref().map(|(term, index)| self.eval.table(term, *index)).transpose()?;
        let content = constraints.contents.and_then(|contents| Some((contents.ty?, contents.encoded_by)));
        ty.kind = match (content, &table) {
            (Some((content, encoded_by)), _) => Kind::Containing(Containing {
                content: self.type_use(&content, None, active),
                declared: None,
                is_bit_string: matches!(shape.kind(), ExprKind::BitString(_)),
                encoded_by: encoded_by.and_then(|oid| if let Value::Oid(arcs) = oid { Some(arcs) } else { None }),
            }),
            (None, Some(table)) if matches!(shape.kind(), ExprKind::Any) => Kind::Open(self.open_table(table, active)?),
            (None, _) => self.kind(&shape.base, active)?,
        };
        if let (Some(table), Kind::Integer { .. } | Kind::Oid { .. }) = (&table, &ty.kind) {
            ty.value_names =
                table.set.objects.iter().filter_map(|object| self.value_name(object, table.field)).collect();
        }
        let is_value_field = !matches!(ty.kind, Kind::Open(_));
        if let Some(table) = table.filter(|it| is_value_field && !(it.set.is_extensible && it.keys.is_empty())) {
            let rows = self.rows(&table, |builder, object| builder.eval.allowed_values(object, table.field))?;
            // A later version may add any row to an extensible set, so only a closed one holds values back.
            if !table.set.is_extensible {
                let allowed = Set::Union(rows.rows.iter().filter_map(|(_, cell)| cell.clone()).collect());
                constraints.set = constraints.set.and(Set::Hidden(Box::new(allowed)));
            }
            ty.relation = (!rows.keys.is_empty()).then(|| Arc::new(rows));
        }
        if !constraints.set.is_all() {
            ty.constraint = Arc::new(constraints.set);
        }
        self.give_contents(ty, active);
        if let Kind::BitString { .. } | Kind::OctetString | Kind::Text(_) | Kind::List { .. } | Kind::Open(None) =
            ty.kind
        {
            ty.capacity = Wish::grant(&active.capacities, &mut self.schema.capacity_keys);
        }
        Ok(())
    }

    fn value_name(&mut self, object: &Object, field: usize) -> Option<(Name, Value)> {
        let name = object
            .setting(field)?
            .expr
            .as_reference()
            .filter(|it| it.fields.is_empty() && it.param.is_none())?
            .name
            .text
            .clone();
        let Ok(Some(Set::Value(value))) = self.eval.allowed_values(object, field) else { return None };
        Some((name, value))
    }

    fn give_contents(&mut self, ty: &mut Type, active: &Active) {
        if !matches!(ty.kind, Kind::OctetString | Kind::BitString { .. } | Kind::Open(None)) {
            return;
        }
        let Some(declaration) = self.declarations.apply(&active.contents) else { return };
        let Some(content) = Term::of_item(self.eval.db, declaration.content) else { return };
        let is_in_open_type = matches!(ty.kind, Kind::Open(_));
        ty.kind = Kind::Containing(Containing {
            content: self.type_use(&content, None, &Active::default()),
            is_bit_string: matches!(ty.kind, Kind::BitString { .. }),
            encoded_by: None,
            declared: Some(Declared { item: declaration.content, rules: declaration.rules, is_in_open_type }),
        });
    }

    fn kind(&mut self, base: &Term, active: &Active) -> Outcome<Kind> {
        Ok(match base.kind() {
            ExprKind::Null => Kind::Null,
            ExprKind::Boolean => Kind::Boolean,
            ExprKind::Integer(named) => Kind::Integer { named: self.named_numbers(base, named)? },
            ExprKind::Enumerated(enumerated) => Kind::Enumerated(Enumeration {
                items: self.eval.enum_items(base, enumerated)?,
                root_len: enumerated.root_len,
            }),
            ExprKind::Real => Kind::Real,
            ExprKind::BitString(named) => Kind::BitString { named: self.named_numbers(base, named)? },
            ExprKind::OctetString => Kind::OctetString,
            ExprKind::Text(charset) => Kind::Text(*charset),
            ExprKind::Oid { relative } => Kind::Oid { relative: *relative },
            ExprKind::List { is_set, element, element_name } => Kind::List {
                element: self.type_use(&base.with(element), None, &active.through_list()),
                element_name: element_name.clone(),
                is_set: *is_set,
            },
            ExprKind::Any => Kind::Open(None),
            _ => {
                let members = self.eval.members(base)?;
                let list = all(members.list.iter().map(|member| {
                    let inherited = self.declarations.through(active, &member.name);
                    let ty = self.type_use(&member.ty, member.automatic_layer(), &inherited);
                    let default = member.default.as_ref().map(|it| self.eval.value(it, &member.ty)).transpose()?;
                    let default_spellings = default.as_ref().and_then(|default| {
                        let shape = self.eval.shape(&member.ty).ok()?;
                        self.eval.spellings(default, &shape).map(Arc::new)
                    });
                    Ok(Member {
                        name: member.name.clone(),
                        site: member.site,
                        ty,
                        is_optional: member.is_optional,
                        default,
                        default_spellings,
                        place: member.place,
                    })
                }))?;
                Kind::Struct(Struct {
                    kind: members.kind,
                    members: list,
                    has_automatic_tags: members.list.iter().any(|member| member.automatic_tag.is_some()),
                    is_extensible: members.is_extensible,
                })
            }
        })
    }

    fn named_numbers(&mut self, base: &Term, named: &[NamedNumber]) -> Outcome<Vec<(Name, Int)>> {
        all(named
            .iter()
            .map(|one| Ok((one.name.text.clone(), self.eval.integer(&base.with(one.number.as_ref().ok_or(Failed)?))?))))
    }

    fn open_table(&mut self, table: &eval::Table, active: &Active) -> Outcome<Option<Table<(Name, TypeUse)>>> {
        if table.keys.is_empty() {
            return Ok(None);
        }
        let rows = self.rows(table, |builder, object| {
            let Some(setting) = object.setting(table.field) else { return Ok(None) };
            let ty = builder.eval.field_governor(object, table.field)?.unwrap_or(setting);
            let label = builder.eval.shape(&ty).map(|shape| builder.eval.label(&ty, &shape)).unwrap_or_default();
            let inherited = builder.declarations.through(active, &label);
            Ok(Some((label, builder.type_use(&ty, None, &inherited))))
        });
        rows.map(Some)
    }

    fn rows<T>(
        &mut self,
        table: &eval::Table,
        mut cell: impl FnMut(&mut Self, &Object) -> Outcome<Option<T>>,
    ) -> Outcome<Table<T>> {
        let mut rows = Vec::new();
        for (row, object) in table.set.objects.iter().enumerate() {
            let holder = |is_owner| if is_owner { &table.owners[row] } else { object };
            let keys = all(table.keys.iter().map(|key| self.eval.allowed_values(holder(key.is_of_owner), key.field)))?;
            let single = |key: Option<Set>| if let Some(Set::Value(value)) = key { Some(value) } else { None };
            if let Some(keys) = keys.into_iter().map(single).collect() {
                rows.push((keys, cell(self, object)?));
            }
        }
        let keys = table.keys.iter().map(|key| Key {
            levels_up: key.levels_up,
            path: key.path.clone(),
            default: key.default.clone(),
        });
        Ok(Table { keys: keys.collect(), rows, is_extensible: table.set.is_extensible })
    }
}
