//! Which types a document holds, in what order, and under which numbers.

use std::path::Path;

use asnlens_codec_engine::plan::{Label, NodeId, Op};
use asnlens_codec_engine::{Plan, Planner, Root, Rules, Unavailable};
use asnlens_hir::{Db, Item, ItemKind, Module, Name, assignment, file_modules, item_kind, module_items};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Subject;
use super::model::Target;
use asnlens_api::{is_plain_type, uses};

/// The chapter before the first of the schema.
const FRONT_CHAPTERS: usize = 1;

pub(super) struct Contents {
    pub(super) plan: Plan,
    pub(super) folders: Vec<Folder>,
    types: Vec<Type>,
    by_item: FxHashMap<Item, usize>,
    by_name: FxHashMap<Name, Vec<usize>>,
}

pub(super) struct Folder {
    /// `None` where modules are the chapters.
    pub(super) target: Option<Target>,
    pub(super) modules: Vec<Chapter>,
}

pub(super) struct Chapter {
    pub(super) module: Module,
    pub(super) target: Target,
    pub(super) types: Vec<Item>,
    pub(super) values: Vec<Item>,
}

pub(super) struct Type {
    pub(super) item: Item,
    pub(super) target: Target,
    pub(super) root: Result<Root, Unavailable>,
}

impl Contents {
    pub(super) fn new(db: &dyn Db, subject: &Subject, rules: Rules) -> Contents {
        let (modules, items) = reached(db, subject);
        let folder_of = |module: &Module| module.file(db).path(db).parent().unwrap_or(Path::new(""));
        let groups: Vec<&[Module]> = modules.chunk_by(|a, b| folder_of(a) == folder_of(b)).collect();
        let holds_all = |folder: &&Path| modules.iter().all(|module| folder_of(module).starts_with(folder));
        let top = modules.first().and_then(|first| folder_of(first).ancestors().find(holds_all));

        let (mut planner, mut anchors) = (Planner::new(db, rules).measuring(), Anchors::default());
        let (mut folders, mut types) = (Vec::new(), Vec::new());
        for group in &groups {
            let number = FRONT_CHAPTERS + folders.len() + 1;
            let target = (groups.len() > 1).then(|| {
                let name = folder_name(folder_of(&group[0]), top);
                anchors.target(number.to_string(), &name, &format!("folder-{name}"))
            });
            let mut modules = Vec::new();
            for (index, &module) in group.iter().enumerate() {
                let number =
                    if target.is_some() { format!("{number}.{}", index + 1) } else { (number + index).to_string() };
                let own = module_items(db, module).iter().copied().filter(|item| items.contains(item));
                let (own_types, values): (Vec<Item>, _) = own.partition(|&item| is_plain_type(db, item));
                types.extend(own_types.iter().enumerate().map(|(index, &item)| Type {
                    item,
                    target: anchors.target(format!("{number}.{}", index + 1), item.name(db), &item.qualified_name(db)),
                    root: planner.add(item),
                }));
                let target = anchors.target(number, module.name(db), &format!("module-{}", module.name(db)));
                modules.push(Chapter { module, target, types: own_types, values });
            }
            folders.push(Folder { target, modules });
        }
        let mut by_name: FxHashMap<Name, Vec<usize>> = FxHashMap::default();
        for (index, ty) in types.iter().enumerate() {
            by_name.entry(ty.item.name(db).clone()).or_default().push(index);
        }
        let by_item = types.iter().enumerate().map(|(index, ty)| (ty.item, index)).collect();
        Contents { plan: planner.finish(), folders, types, by_item, by_name }
    }

    pub(super) fn types(&self) -> impl Iterator<Item = &Type> {
        self.types.iter()
    }

    pub(super) fn get(&self, item: Item) -> Option<&Type> {
        self.by_item.get(&item).map(|&index| &self.types[index])
    }

    /// Whether the node is encoded just as the type's own section says.
    pub(super) fn describes(&self, ty: &Type, node: NodeId) -> bool {
        ty.root.as_ref().is_ok_and(|root| std::ptr::eq(self.plan.core(root.part.node), self.plan.core(node)))
    }

    /// The type that a part is written as. An actual parameter may come from any module.
    pub(super) fn named(&self, db: &dyn Db, label: &Label, node: NodeId) -> Option<&Type> {
        let namesakes = self.by_name.get(&label.type_name)?;
        let same = namesakes.iter().map(|&index| &self.types[index]).find(|ty| self.describes(ty, node));
        let in_scope = || self.get(label.asn1?.item.module(db).resolve(db, &label.type_name)?);
        same.or_else(in_scope).or_else(|| (namesakes.len() == 1).then(|| &self.types[namesakes[0]]))
    }

    /// The type that a part is CONTAINING, if its section describes the content.
    pub(super) fn contained(&self, db: &dyn Db, label: &Label, node: NodeId) -> Option<&Type> {
        let Op::Region(region) = &self.plan[node].op else { return None };
        uses(db, label.asn1?.item).filter_map(|item| self.get(item)).find(|ty| self.describes(ty, region.content))
    }
}

/// The types and values that the subject leads to, and their modules in reading order.
fn reached(db: &dyn Db, subject: &Subject) -> (Vec<Module>, FxHashSet<Item>) {
    let mut pending: Vec<Item> = match subject {
        Subject::Types(types) => types.to_vec(),
        Subject::Files(files) => {
            let modules = files.iter().filter(|file| !file.is_acn(db)).flat_map(|&file| file_modules(db, file));
            modules.flat_map(|&module| module_items(db, module)).copied().collect()
        }
    };
    let mut items = FxHashSet::default();
    while let Some(item) = pending.pop() {
        if item.nth(db) == 0 && !item.file(db).is_built_in(db) && items.insert(item) {
            pending.extend(uses(db, item));
        }
    }
    let is_plain_value = |item| {
        item_kind(db, item) == Some(ItemKind::Value) && assignment(db, item).is_some_and(|it| it.params.is_empty())
    };
    items.retain(|&item| is_plain_type(db, item) || is_plain_value(item));

    let mut modules: Vec<Module> =
        items.iter().map(|item| item.module(db)).collect::<FxHashSet<_>>().into_iter().collect();
    modules.sort_by_cached_key(|module| {
        let path = module.file(db).path(db);
        let folder = path.parent().unwrap_or(path).to_string_lossy();
        (natural(&folder), folder.into_owned(), natural(module.name(db)), path.to_owned(), module.nth(db))
    });
    (modules, items)
}

/// A key that puts `TC-3-2` before `TC-3-10`, whatever the letter case.
pub(super) fn natural(name: &str) -> String {
    let characters: Vec<char> = name.to_lowercase().chars().collect();
    let runs = characters.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(String::from_iter);
    runs.map(|run| if run.starts_with(|first: char| first.is_ascii_digit()) { format!("{run:0>20}") } else { run })
        .collect()
}

/// Its path below `top`, so that the document names no place on its author's machine.
fn folder_name(folder: &Path, top: Option<&Path>) -> String {
    let below = top.and_then(|top| folder.strip_prefix(top).ok()).filter(|below| below.file_name().is_some());
    let steps = below.unwrap_or(Path::new(folder.file_name().unwrap_or_default())).iter();
    steps.map(|step| step.to_string_lossy()).collect::<Vec<_>>().join("/")
}

#[derive(Default)]
struct Anchors(FxHashMap<String, usize>);

impl Anchors {
    fn target(&mut self, number: String, name: &str, key: &str) -> Target {
        let is_kept = |character: char| character.is_ascii_alphanumeric() || character == '.';
        let key = key.replace(|character| !is_kept(character), "-").to_ascii_lowercase();
        let count = self.0.entry(key.clone()).or_default();
        *count += 1;
        let anchor = if *count == 1 { key } else { format!("{key}..{count}") };
        Target { number, name: name.to_owned(), anchor }
    }
}
