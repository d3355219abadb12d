//! Inserted fields and parameters.

use super::paths::Frame;
use super::specs::{MergedChild, Source, Specs};
use super::{Binder, Subject};
use crate::acn::spec::{Entry, Key, TypeName};
use crate::acn::{Kind, Node, Nominal, Slot, SlotId, SlotKind, entry, entry_of, routine};
use crate::constraint::{Aspect, View};
use crate::eval::{Failed, Layer, Outcome, Shape};
use crate::expr::ExprKind;
use crate::names::{Lookup, likely_names, lookup, module_named};
use crate::{Charset, Diagnostic, IntSet, Item, Name, Site, Span, Term, asn1_module_of};

/// The declared type of an inserted field or a parameter.
struct Declared {
    item: Option<Item>,
    shape: Shape,
    /// asn1scc looks for the type's entry in the module that the name is written for, and nowhere else.
    finds_entry: bool,
}

impl<'db> Binder<'db> {
    fn declared(&mut self, user: Item, ty: &TypeName) -> Outcome<Declared> {
        let db = self.eval.db;
        let (prefix, name) = match ty {
            TypeName::Named { module, name } => (module, name),
            bare => {
                let term = self.eval.built_in(match bare {
                    TypeName::Integer => "PlainInteger",
                    TypeName::Boolean => "PlainBoolean",
                    _ => "PlainNull",
                })?;
                return Ok(Declared { item: None, shape: self.eval.shape(&term)?, finds_entry: false });
            }
        };
        let module = match prefix {
            Some(prefix) => {
                let module = module_named(db, user, prefix).or_else(|diagnostic| self.fail(diagnostic))?;
                self.eval.link_item(prefix.span.of(user), module.header_item(db));
                module
            }
            None => asn1_module_of(db, user.module(db)).ok_or(Failed)?,
        };
        let site = name.span.of(user);
        let item = match lookup(db, module, &name.text) {
            Lookup::Found(item) => *item,
            Lookup::Undefined => {
                let diagnostic = Diagnostic::error(
                    "undefined-name",
                    site,
                    format!("The module `{}` has no type `{}`.", module.name(db), name.text),
                );
                return self.fail(diagnostic.suggest(
                    &name.text,
                    likely_names(db, module, &name.text),
                    "Write `Module.Type` for a type of another module.",
                ));
            }
            _ => return Err(Failed),
        };
        self.eval.link_item(site, item);
        let shape = self.eval.shape(&Term::of_item(db, item).ok_or(Failed)?)?;
        Ok(Declared { item: Some(item), shape, finds_entry: item.module(db) == module })
    }

    fn slot_kind(&mut self, declared: &Declared, site: Site) -> Outcome<SlotKind> {
        let set = self.eval.constraints(&declared.shape)?.set;
        Ok(match declared.shape.kind() {
            ExprKind::Null => SlotKind::Null,
            ExprKind::Boolean => SlotKind::Boolean,
            ExprKind::Integer(_) => SlotKind::Integer(super::integer::scc_range(&[set])),
            ExprKind::Enumerated(enumerated) => {
                SlotKind::Enumerated(enumerated.items.iter().map(|item| item.name.text.clone()).collect())
            }
            ExprKind::Text(Charset::Ia5 | Charset::Numeric) => {
                SlotKind::Text(set.effective(Aspect::Size, View::Asn1scc).root)
            }
            _ => {
                let message = format!(
                    "An inserted field or a parameter is an INTEGER, BOOLEAN, NULL, ENUMERATED, IA5String or NumericString, and this is {}.",
                    self.eval.describe(&declared.shape)
                );
                return self.fail(Diagnostic::error("determinant-type", site, message));
            }
        })
    }

    fn declare(&mut self, name: &Name, site: Site, ty: &TypeName) -> (SlotId, Outcome<Declared>) {
        let declared = self.declared(site.item, ty);
        let kind = declared.as_ref().map_err(|_| Failed).and_then(|declared| self.slot_kind(declared, site));
        let declared = kind.as_ref().map_err(|_| Failed).and(declared);
        self.slots.push(Slot {
            name: name.clone(),
            site,
            kind: kind.unwrap_or(SlotKind::Unknown),
            declared: declared.as_ref().ok().and_then(|declared| declared.item),
            users: 0,
            demand: IntSet::default(),
            capacity: IntSet::all(),
        });
        (self.slots.len() - 1, declared)
    }

    pub(super) fn declare_parameters(&mut self, item: Item, written: &Entry) {
        let params = written.params.iter().map(|param| {
            let site = param.name.span.of(item);
            (param.name.text.clone(), site, self.declare(&param.name.text, site, &param.ty).0)
        });
        let frame = Frame::Parameters(params.collect());
        self.frames.push(frame);
        self.param_count = self.slots.len();
    }

    /// Reports parameters and inserted fields that nothing uses.
    pub(super) fn check_parameters_used(&mut self) {
        if self.is_template || self.failures > 0 {
            return;
        }
        for (index, slot) in self.slots.clone().into_iter().enumerate().filter(|(_, slot)| slot.users == 0) {
            let name = &slot.name;
            let example = match slot.kind {
                SlotKind::Unknown => continue,
                // A repeated parameter is reported as such.
                _ if index < self.param_count && self.slots[..index].iter().any(|other| other.name == *name) => {
                    continue;
                }
                SlotKind::Null if index >= self.param_count => continue,
                SlotKind::Boolean => format!("present-when {name}"),
                SlotKind::Enumerated(_) => format!("determinant {name}"),
                SlotKind::Text(_) => format!("present-when {name}==\"A\""),
                _ => format!("size {name}"),
            };
            let message = match index < self.param_count {
                true => format!("The parameter `{name}` is never used. Use it, as in `{example}`, or remove it."),
                false => format!(
                    "Nothing uses the inserted field `{name}`, so the encoder cannot derive it. Use it, as in `{example}`, or make it a NULL with a `pattern`."
                ),
            };
            self.report(Diagnostic::error("unused-determinant", slot.site, message));
        }
    }

    pub(super) fn inserted_field(&mut self, child: &MergedChild<'db>, name: &Name, ty: &TypeName) -> (SlotId, Node) {
        let site = child.site();
        let (slot, declared) = self.declare(name, site, ty);
        let outer_site = self.own_site;
        self.own_site = if self.is_own(site) { site } else { outer_site };
        let node = declared
            .and_then(|declared| self.inserted_node(child, name, &declared))
            .unwrap_or_else(|Failed| self.broken(site));
        self.own_site = outer_site;
        if let Kind::Integer { values, .. } = &node.kind {
            self.slots[slot].capacity = values.clone();
        }
        (slot, Node { acn: Some(site), ..node })
    }

    fn inserted_node(&mut self, child: &MergedChild<'db>, name: &Name, declared: &Declared) -> Outcome<Node> {
        let (specs, align) = self.inserted_specs(child, declared)?;
        // asn1scc reads the constraints on the built-in type, and not those of aliases.
        let own_layers = declared
            .shape
            .layers
            .iter()
            .rposition(|layer| matches!(layer, Layer::Named(..)))
            .map_or(0, |index| index + 1);
        let shape = Shape { base: declared.shape.base.clone(), layers: declared.shape.layers[own_layers..].to_vec() };
        let written = self.eval.constraints(&shape)?.written;
        let subject = Subject { shape: &shape, specs: &specs, written: &written, within: &[], name };
        let node = match shape.kind() {
            ExprKind::Null => {
                self.expect_only(&subject, &[Key::Pattern, Key::SavePosition]);
                self.null(&subject)
            }
            ExprKind::Boolean => {
                let declared_size = self.boolean(&subject)?.nominal;
                for prop in [Key::TrueValue, Key::FalseValue].into_iter().filter_map(|key| child.specs.get(key)) {
                    self.ignored(prop, "on an inserted BOOLEAN, which asn1scc always sends as one bit");
                }
                Node::new(
                    Kind::Boolean { when_true: None, when_false: None },
                    Nominal::clone(&declared_size),
                    shape.base.site(),
                )
            }
            ExprKind::Integer(_) => self.inserted_integer(&subject, declared.item.is_none())?,
            ExprKind::Enumerated(enumerated) => self.enumerated(&subject, enumerated, false)?,
            _ => self.text(&subject, Charset::Ia5)?,
        };
        if let Some(prop) = child.specs.get(Key::PresentWhen) {
            self.ignored(prop, "on an inserted field, which is always present");
        }
        Ok(Node { align, type_name: declared.item.map(|item| item.name(self.eval.db).clone()), ..node })
    }

    /// A field's own properties replace those of its type's entry; only through an alias, or for NULL and BOOLEAN, do they merge.
    fn inserted_specs(&mut self, child: &MergedChild<'db>, declared: &Declared) -> Outcome<(Specs<'db>, Option<u32>)> {
        let db = self.eval.db;
        let mut specs = child.specs.clone();
        let types: Vec<Item> = declared.shape.assignments().collect();
        let mut align = specs.align();
        for (index, &ty) in types.iter().enumerate() {
            let Some((item, written)) = entry_of(db, ty).and_then(|item| Some((item, entry(db, item)?))) else {
                continue;
            };
            if written.has_error {
                return Err(Failed);
            }
            let merges = index + 1 < types.len() || matches!(declared.shape.kind(), ExprKind::Null | ExprKind::Boolean);
            let is_bare = specs.properties().is_empty();
            if index == 0 && !declared.finds_entry {
                if is_bare && written.spec.has_effect() {
                    let message = format!(
                        "The entry of `{}` is not used here, because the type is imported. Write `{}`.",
                        ty.name(db),
                        ty.qualified_name(db)
                    );
                    self.report(
                        Diagnostic::warning("entry-not-inherited", child.site(), message)
                            .related(Span::token(0).of(item), "the entry"),
                    );
                }
            } else if merges || is_bare {
                self.known.extend(&routine(db, ty).known);
                specs.sources.push(Source { item, spec: &written.spec, is_template: false, without_size: false });
                align = if merges { specs.align() } else { align };
            }
        }
        Ok((specs, align))
    }
}
