//! Specs merged by inheritance: the nearest comes first, and wins one property at a time.

use crate::acn::spec::{Argument, Child, Key, Property, Spec};
use crate::{Item, Name, Site};

#[derive(Clone, Copy)]
pub(super) struct Source<'db> {
    pub(super) item: Item,
    pub(super) spec: &'db Spec,
    /// From the entry of a parameterised type, whose list of children an instance need not repeat.
    pub(super) is_template: bool,
    /// From a CONTAINING around the type, whose `size` is the container's own.
    pub(super) without_size: bool,
}

#[derive(Clone, Default)]
pub(super) struct Specs<'db> {
    pub(super) sources: Vec<Source<'db>>,
    /// The first this many are a child's, and the rest are entries.
    pub(super) from_children: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Prop<'db> {
    pub(super) item: Item,
    pub(super) property: &'db Property,
}

#[derive(Clone)]
pub(super) struct MergedChild<'db> {
    pub(super) item: Item,
    pub(super) child: &'db Child,
    pub(super) specs: Specs<'db>,
}

impl<'db> Prop<'db> {
    pub(super) fn site(self) -> Site {
        self.property.span.of(self.item)
    }

    pub(super) fn argument(self) -> &'db Argument {
        &self.property.argument
    }

    /// The property as the subject of a sentence.
    pub(super) fn subject(self) -> String {
        if self.property.key == Key::Number { "A number".to_owned() } else { format!("`{}`", self.property.key.word()) }
    }

    pub(super) fn word(self) -> &'db str {
        if let Argument::Word(word) = self.argument() { word } else { "" }
    }
}

impl MergedChild<'_> {
    pub(super) fn site(&self) -> Site {
        self.child.spec.span.of(self.item)
    }

    pub(super) fn name(&self) -> Option<&Name> {
        name_of(self.child)
    }
}

fn name_of(child: &Child) -> Option<&Name> {
    child.name.as_ref().map(|name| &name.text)
}

impl<'db> Specs<'db> {
    pub(super) fn site(&self) -> Option<Site> {
        self.sources.first().map(|source| source.spec.span.of(source.item))
    }

    /// Each key once, with the property that counts.
    pub(super) fn properties(&self) -> Vec<Prop<'db>> {
        let mut found: Vec<Prop<'db>> = Vec::new();
        for prop in self.all(self.sources.len()) {
            if found.iter().all(|earlier| earlier.property.key != prop.property.key) {
                found.push(prop);
            }
        }
        found
    }

    fn all(&self, sources: usize) -> impl Iterator<Item = Prop<'db>> {
        self.sources[..sources].iter().flat_map(|source| {
            let own =
                source.spec.properties.iter().filter(|property| !(source.without_size && property.key == Key::Size));
            own.map(|property| Prop { item: source.item, property })
        })
    }

    pub(super) fn get(&self, key: Key) -> Option<Prop<'db>> {
        let sources = if key == Key::PresentWhen { self.from_children } else { self.sources.len() };
        self.all(sources).find(|prop| prop.property.key == key)
    }

    pub(super) fn align(&self) -> Option<u32> {
        self.get(Key::AlignToNext).map(|prop| match prop.word() {
            "word" => 16,
            "dword" => 32,
            _ => 8,
        })
    }

    /// Whether anything here changes the encoding itself, not only where or whether it stands.
    pub(super) fn overrides(&self) -> bool {
        self.sources.iter().any(|source| !source.spec.children.is_empty())
            || self
                .all(self.sources.len())
                .any(|prop| !matches!(prop.property.key, Key::AlignToNext | Key::PresentWhen))
    }

    /// The source whose braces count.
    pub(super) fn braces(&self) -> Option<Source<'db>> {
        let mut with_children = self.sources.iter().filter(|source| !source.spec.children.is_empty());
        let first = with_children.next()?;
        let template = with_children.next().filter(|next| next.is_template).filter(|template| {
            first
                .spec
                .children
                .iter()
                .all(|child| template.spec.children.iter().any(|other| name_of(other) == name_of(child)))
        });
        Some(*template.unwrap_or(first))
    }

    pub(super) fn children(&self) -> Vec<MergedChild<'db>> {
        let Some(braces) = self.braces() else { return Vec::new() };
        let merged = braces.spec.children.iter().map(|listed| {
            let same_name = |source: &Source<'db>| match std::ptr::eq(source.spec, braces.spec) {
                true => Some(listed),
                false => source.spec.children.iter().find(|child| name_of(child) == name_of(listed)),
            };
            let versions: Vec<(Source<'db>, &'db Child)> =
                self.sources.iter().filter_map(|source| Some((*source, same_name(source)?))).collect();
            let (nearest, child) = versions.first().copied().unwrap_or((braces, listed));
            let sources: Vec<_> = versions
                .iter()
                .map(|(source, child)| Source { spec: &child.spec, without_size: false, ..*source })
                .collect();
            MergedChild { item: nearest.item, child, specs: Specs { from_children: sources.len(), sources } }
        });
        merged.collect()
    }
}
