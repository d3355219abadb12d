//! Lists the types, and finds one by its name.

use std::path::Path;

use asnlens_codec_engine::text::OidNames;
use asnlens_hir::{
    Db, File, Item, ItemKind, Name, NameKind, Value, acn, assigned_value, assignment, file_modules, files, item_kind,
    links, module_items, nearest_names,
};
use asnlens_project::shown_path;
use rustc_hash::FxHashSet;

use crate::Error;

const MAX_SUGGESTIONS: usize = 5;

/// The schemas of a call or of an editor, as they are at one moment.
#[derive(Clone, Copy)]
pub struct Schemas<'db> {
    pub(crate) db: &'db dyn Db,
    /// `None` in an editor, which names no files.
    pub(crate) named: Option<&'db [File]>,
}

fn is_type(db: &dyn Db, item: Item) -> bool {
    matches!(item_kind(db, item), Some(ItemKind::Type | ItemKind::ValueSet))
}

/// Whether it is a type that has an encoding of its own: one without ASN.1 parameters.
pub fn is_plain_type(db: &dyn Db, item: Item) -> bool {
    is_type(db, item) && assignment(db, item).is_some_and(|found| found.params.is_empty())
}

/// Whether it is a type with ASN.1 parameters. Only its instances have an encoding.
pub fn is_template(db: &dyn Db, item: Item) -> bool {
    is_type(db, item) && assignment(db, item).is_some_and(|found| !found.params.is_empty())
}

/// The assignments and constants that an assignment and its ACN entry name.
pub fn uses(db: &dyn Db, item: Item) -> impl Iterator<Item = Item> {
    let all = [Some(item), acn::entry_of(db, item)].into_iter().flatten().flat_map(|item| links(db, item));
    all.filter(|link| matches!(link.kind, NameKind::Assignment(_) | NameKind::Constant)).map(|link| link.to.item)
}

impl<'db> Schemas<'db> {
    pub fn in_editor(db: &'db dyn Db) -> Schemas<'db> {
        Schemas { db, named: None }
    }

    pub fn db(self) -> &'db dyn Db {
        self.db
    }

    /// The files that are the subject: the named ones, or in an editor all.
    pub fn files(self) -> &'db [File] {
        self.named.unwrap_or(files(self.db))
    }

    /// In the order of the text. Of two with one name in a module, the first.
    pub fn assignments_in(self, files: &[File]) -> impl Iterator<Item = Item> + Clone {
        let db = self.db;
        let modules = files.iter().filter(move |file| !file.is_acn(db)).flat_map(move |&file| file_modules(db, file));
        modules.flat_map(move |&module| module_items(db, module)).copied().filter(move |item| item.nth(db) == 0)
    }

    pub fn types(self) -> Vec<Item> {
        self.types_in(self.files())
    }

    pub fn types_in(self, files: &[File]) -> Vec<Item> {
        self.assignments_in(files).filter(|&item| is_plain_type(self.db, item)).collect()
    }

    /// The types that `types` use, directly or through templates and objects. A type's use of itself does not count.
    pub fn used_by_types(self, types: &[Item]) -> FxHashSet<Item> {
        let db = self.db;
        let mut used = FxHashSet::default();
        let mut pending = types.to_vec();
        let mut seen: FxHashSet<Item> = types.iter().copied().collect();
        while let Some(user) = pending.pop() {
            for item in uses(db, user).filter(|&item| item != user) {
                used.insert(item);
                pending.extend(seen.insert(item).then_some(item));
            }
        }
        used
    }

    /// [`Schemas::types`], and then the types on search paths that they use.
    pub fn types_with_parts(self) -> Vec<Item> {
        let mut types = self.types();
        let mut used = self.used_by_types(&types);
        types.iter().for_each(|ty| _ = used.remove(ty));
        types.extend(
            self.assignments_in(files(self.db)).filter(|item| used.contains(item) && is_plain_type(self.db, *item)),
        );
        types
    }

    /// `Module.Type`, or `Type` where one module has it: in the named files, or else on their search paths.
    pub fn find_type(self, name: &str) -> Result<Item, Error> {
        self.find(name, None, None, is_type)
    }

    /// As [`Schemas::find_type`]. Of several with that name, it is the one nearest to the path, as for an import.
    pub fn find_type_near(self, name: &str, path: &Path) -> Result<Item, Error> {
        self.find(name, None, Some(path), is_type)
    }

    /// As [`Schemas::find_type`], for any assignment, and perhaps in one file.
    pub fn find_assignment(self, name: &str, within: Option<File>) -> Result<Item, Error> {
        self.find(name, within, None, |_, _| true)
    }

    fn find(
        self,
        name: &str,
        within: Option<File>,
        near: Option<&Path>,
        is_wanted: fn(&dyn Db, Item) -> bool,
    ) -> Result<Item, Error> {
        let db = self.db;
        let (module, bare) = name.rsplit_once('.').map_or((None, name), |(module, bare)| (Some(module), bare));
        let bare = Name::new(bare);
        let matching = |files: &[File]| -> Vec<Item> {
            let modules = files.iter().filter(|file| !file.is_acn(db)).flat_map(|&file| file_modules(db, file));
            let modules = modules.filter(|it| !bare.is_empty() && module.is_none_or(|wanted| it.name(db) == wanted));
            modules.filter_map(|module| module.item(db, &bare)).filter(|&item| is_wanted(db, item)).collect()
        };
        let nearest = if within.is_some() { within.as_slice() } else { self.files() };
        let mut found = matching(nearest);
        if found.is_empty() && within.is_none() {
            found = matching(files(db));
        }
        if let Some(near) = near {
            // Without `.jsonl`, the pins of `a.asn` have its stem.
            let near = near.with_extension("");
            let distance = |item: &Item| asnlens_hir::distance(&near, item.file(db).path(db), || true);
            let least = found.iter().map(distance).min();
            found.retain(|item| Some(distance(item)) == least);
        }
        match found[..] {
            [only] => Ok(only),
            [] => Err(self.unknown(
                name,
                &bare,
                self.assignments_in(nearest).filter(|&item| is_wanted(db, item)).collect(),
            )),
            _ => {
                let line =
                    |item: &Item| format!("\n  {} in {}", item.qualified_name(db), shown_path(item.file(db).path(db)));
                let lines: String = found.iter().map(line).collect();
                let way_out = if self.named.is_some() { "name fewer files" } else { "name its file" };
                Err(Error::request(format!(
                    "`{name}` is defined more than once. Write Module.Type, or {way_out}:{lines}"
                )))
            }
        }
    }

    fn unknown(self, name: &str, bare: &str, known: Vec<Item>) -> Error {
        let db = self.db;
        let names = || known.iter().map(|item| item.name(db).as_str());
        let folded = bare.to_lowercase();
        let near = names().filter(|own| *own == bare).chain(nearest_names(bare, names()));
        let near = near.chain(names().filter(|own| own.to_lowercase().contains(&folded)));
        let mut suggestions: Vec<String> = Vec::new();
        for item in
            near.take(4 * MAX_SUGGESTIONS).flat_map(|near| known.iter().filter(move |item| item.name(db) == near))
        {
            let qualified = format!("`{}`", item.qualified_name(db));
            if suggestions.len() < MAX_SUGGESTIONS && !suggestions.contains(&qualified) {
                suggestions.push(qualified);
            }
        }
        let way_out = match (&suggestions[..], self.named) {
            ([], None) => String::new(),
            ([], Some(_)) => " `asnlens sizes` lists the types.".to_owned(),
            _ => format!(" Did you mean {}?", suggestions.join(" or ")),
        };
        let noun = if bare.starts_with(char::is_lowercase) && self.named.is_none() { "value" } else { "type" };
        Error::request(format!("there is no {noun} `{name}`.{way_out}"))
    }

    /// Of two names for one identifier, the first.
    pub fn oid_names(self) -> OidNames {
        let db = self.db;
        let mut names = OidNames::default();
        for item in self.assignments_in(files(db)).filter(|&item| item_kind(db, item) == Some(ItemKind::Value)) {
            if let Some(Value::Oid(arcs)) = assigned_value(db, item) {
                names.entry(arcs).or_insert_with(|| item.name(db).clone());
            }
        }
        names
    }
}
