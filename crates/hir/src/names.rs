//! What a name means in a module.

use crate::diagnostic::listed;
use crate::expr::{ExprKind, Ident};
use crate::modules::{is_visible, module_index};
use crate::suggest::Dictionary;
use crate::{Db, Diagnostic, Item, Module, Name, Site, Term, assignment, find_module, header, module_items};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Lookup {
    Found(Item),
    /// Imported from several modules, which define it differently.
    Ambiguous(Vec<Item>),
    /// The import is at fault, and is reported where it is written.
    BrokenImport,
    Undefined,
}

pub(crate) fn lookup<'db>(db: &'db dyn Db, module: Module, name: &Name) -> &'db Lookup {
    lookup_item(db, Item::new(db, module, name.clone(), 0))
}

/// One query for each name, so that a new assignment disturbs only those who mention it.
#[salsa::tracked]
fn lookup_item(db: &dyn Db, wanted: Item) -> Lookup {
    let (start, name) = (wanted.module(db), wanted.name(db));
    let mut found = Vec::new();
    let mut visited = Vec::from_iter(end_of_chain(db, start, name));
    let mut next = 0;
    while let Some(&module) = visited.get(next) {
        next += 1;
        if let Some(item) = module.item(db, name) {
            found.push(item);
            continue;
        }
        for import in header(db, module).imports_of(name) {
            if let [source] = find_module(db, module.file(db), &import.module.text)
                && !visited.contains(source)
            {
                visited.push(*source);
            }
        }
    }
    match found[..] {
        [only] => Lookup::Found(only),
        [] if header(db, start).has_error || header(db, start).imports_of(name).next().is_some() => {
            Lookup::BrokenImport
        }
        [] => Lookup::Undefined,
        _ => Lookup::Ambiguous(found),
    }
}

/// The one module from which `module` has the name, unless it defines the name itself.
fn only_source(db: &dyn Db, module: Module, name: &Name) -> Option<Module> {
    let mut imports = header(db, module).imports_of(name);
    let import = imports.next().filter(|_| imports.next().is_none() && module.item(db, name).is_none())?;
    find_module(db, module.file(db), &import.module.text).try_into().ok().map(|[only]: [Module; 1]| only)
}

/// Where a chain of modules that pass a name on ends; `None` if it is a circle. The strides double and are shared by
/// the modules of the chain, so a long one costs each of them little.
fn end_of_chain(db: &dyn Db, mut module: Module, name: &Name) -> Option<Module> {
    const STEPS_WITHOUT_A_QUERY: u8 = 4;
    for step in 0..32_u8 {
        let Some(source) = only_source(db, module, name) else { return Some(module) };
        module = match step.checked_sub(STEPS_WITHOUT_A_QUERY) {
            None => source,
            Some(doublings) => *stride(db, Item::new(db, module, name.clone(), 0), doublings),
        };
    }
    None
}

/// The module that is two to the power of `doublings` steps along the chain, or its end.
#[salsa::tracked]
fn stride(db: &dyn Db, from: Item, doublings: u8) -> Module {
    let (module, name) = (from.module(db), from.name(db));
    match (only_source(db, module, name), doublings.checked_sub(1)) {
        (None, _) => module,
        (Some(source), None) => source,
        (Some(_), Some(half)) => *stride(db, Item::new(db, *stride(db, from, half), name.clone(), 0), half),
    }
}

/// A named number of a top-level INTEGER in the module or in one that it is imported from: its declaration and value.
pub(crate) fn named_number(db: &dyn Db, module: Module, name: &Name) -> Option<(Site, Term)> {
    let sources =
        header(db, module).imports_of(name).flat_map(|import| find_module(db, module.file(db), &import.module.text));
    [&module].into_iter().chain(sources).flat_map(|&module| module_items(db, module)).find_map(|&item| {
        let mut body = &assignment(db, item)?.body;
        while let ExprKind::Constrained { inner, .. } = &body.kind {
            body = inner;
        }
        let ExprKind::Integer(named) = &body.kind else { return None };
        let found = named.iter().find(|number| number.name.text == *name)?;
        Some((found.name.span.of(item), Term::new(item, found.number.as_ref()?)))
    })
}

/// Those of the names that a module defines or imports that `wrong` may have been meant as.
pub(crate) fn likely_names<'db>(
    db: &'db dyn Db,
    module: Module,
    wrong: &str,
) -> impl Iterator<Item = &'db Name> + use<'db> {
    names_in_scope(db, module).around(wrong)
}

#[salsa::tracked]
fn names_in_scope(db: &dyn Db, module: Module) -> Dictionary {
    let imported = header(db, module).imports.iter().flat_map(|import| &import.symbols).map(|symbol| &symbol.text);
    Dictionary::of(module_items(db, module).iter().map(|item| item.name(db)).chain(imported).cloned().collect())
}

/// Whether an import was meant to be this name. That import has the error, and the uses of the name need none.
pub(crate) fn is_misspelt_in_imports(db: &dyn Db, module: Module, name: &Name) -> bool {
    header(db, module).imports.iter().any(|import| {
        let near = crate::nearest_names(name, import.symbols.iter().map(|symbol| symbol.text.as_str()));
        let [source] = find_module(db, module.file(db), &import.module.text) else { return false };
        let is_missing = |symbol: &&str| {
            let symbol = Name::new(symbol);
            let is_excused =
                crate::Charset::from_keyword(&symbol).is_some() || named_number(db, *source, &symbol).is_some();
            !is_excused && matches!(lookup(db, *source, &symbol), Lookup::Undefined)
        };
        near.iter().any(is_missing) && matches!(lookup(db, *source, name), Lookup::Found(_))
    })
}

/// The module that a name written in `user` means.
pub(crate) fn module_named(db: &dyn Db, user: Item, name: &Ident) -> Result<Module, Diagnostic> {
    let (site, from) = (name.span.of(user), user.file(db));
    match find_module(db, from, &name.text) {
        [only] => Ok(*only),
        [] => {
            let visible = module_index(db)
                .asn1
                .iter()
                .filter(|(_, all)| all.iter().any(|one| is_visible(db, from, one.file(db))));
            let message = format!("There is no ASN.1 module `{}` in this project.", name.text);
            let way_out = "Add its file, or name its folder in `search-paths` in asnlens.toml.";
            Err(Diagnostic::error("unknown-module", site, message).suggest(
                &name.text,
                // An ACN module has the name of its ASN.1 module, but no module imports from itself.
                visible.map(|(name, _)| name).filter(|other| from.is_acn(db) || *other != user.module(db).name(db)),
                way_out,
            ))
        }
        tied => {
            let paths: Vec<Name> = tied.iter().map(|module| short_path(db, *module).into()).collect();
            let message = format!(
                "The module `{}` is defined equally near in {}. Move or exclude all but one.",
                name.text,
                listed(&paths)
            );
            let diagnostic = Diagnostic::error("ambiguous-module", site, message);
            Err(tied.iter().fold(diagnostic, |diagnostic, module| {
                diagnostic.related(crate::Span::token(0).of(module.header_item(db)), "one candidate")
            }))
        }
    }
}

/// The file's name after its folder's, which is enough to tell copies apart.
pub(crate) fn short_path(db: &dyn Db, module: Module) -> String {
    let parts: Vec<_> = module.file(db).path(db).iter().map(|part| part.to_string_lossy()).collect();
    parts[parts.len().saturating_sub(2)..].join("/")
}
