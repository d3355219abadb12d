//! One version of a project with all its types planned, to be compared with another.

use asnlens_api::{Schemas, is_template};
use asnlens_codec_engine::{Plan, Planner, Root, Rules, Unavailable};
use asnlens_hir::{Db, Item, files};
use rustc_hash::FxHashSet;

pub struct Version<'db> {
    pub db: &'db dyn Db,
    pub plan: Plan,
    /// In the order of the text.
    pub types: Vec<PlannedType>,
    /// The types with ASN.1 or ACN parameters, which are compared only where they are used.
    pub(crate) templates: Vec<Item>,
    /// Looking for a unit is costly, and most schemas have none.
    pub(crate) has_units: bool,
}

pub struct PlannedType {
    pub item: Item,
    /// `Module.Type`.
    pub name: String,
    pub root: Result<Root, Unavailable>,
    /// Whether no other type uses it, which makes it a message.
    pub(crate) is_outermost: bool,
}

impl PlannedType {
    pub(crate) fn bare_name(&self) -> &str {
        self.name.rsplit('.').next().unwrap_or_default()
    }
}

impl<'db> Version<'db> {
    /// `plan_with` sets up the planner. The error is the end of a sentence about the version.
    pub fn new(
        schemas: Schemas<'db>,
        items: &[Item],
        rules: Option<Rules>,
        plan_with: fn(Planner<'db>) -> Planner<'db>,
    ) -> Result<Version<'db>, String> {
        let db = schemas.db();
        let first = items.first().ok_or("defines no type")?;
        let rules_of = |item: &Item| schemas.rules(item.file(db), rules);
        if let Some(other) = items.iter().find(|item| rules_of(item) != rules_of(first)) {
            let [first, other] =
                [first, other].map(|item| format!("`{}` under `{}`", item.qualified_name(db), rules_of(item)));
            return Err(format!("has {first} and {other}. Compare one project at a time, or give `--rules`."));
        }
        let mut planner = plan_with(Planner::new(db, rules_of(first)));
        let used = schemas.used_by_types(items);
        let mut names = FxHashSet::default();
        let mut types = Vec::new();
        for &item in items {
            let name = item.qualified_name(db);
            if !names.insert(name.clone()) {
                return Err(format!("defines `{name}` more than once. Name a folder with one version."));
            }
            types.push(PlannedType { item, name, root: planner.add(item), is_outermost: !used.contains(&item) });
        }
        let mut templates: Vec<Item> =
            schemas.assignments_in(files(db)).filter(|&item| is_template(db, item)).collect();
        templates.extend(
            types.iter().filter(|ty| ty.root.as_ref().is_ok_and(|root| !root.parameters.is_empty())).map(|ty| ty.item),
        );
        Ok(Version {
            db,
            plan: planner.finish(),
            types,
            templates,
            has_units: files(db).iter().any(|file| file.source(db).text().contains("--{")),
        })
    }
}
