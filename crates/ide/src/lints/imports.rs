//! Imports that nothing uses.

use asnlens_hir::{
    Db, Diagnostic, Module, Name, Severity, acn_modules_of, file_diagnostics, file_modules, find_module, header,
    importers,
};
use asnlens_syntax::{GreenNode, NodeOrToken, SyntaxKind, SyntaxNode};
use rustc_hash::FxHashSet;

/// It goes by spelling, so that a use in broken text or in a macro counts too.
pub(super) fn unused(db: &dyn Db, module: Module) -> Vec<Diagnostic> {
    let (own, item) = (header(db, module), module.header_item(db));
    let symbols = || own.imports.iter().flat_map(|import| &import.symbols);
    let mut unused: FxHashSet<&str> = symbols().map(|symbol| symbol.text.as_str()).collect();
    if own.has_error {
        return Vec::new();
    }
    for user in [&module].into_iter().chain(acn_modules_of(db, module)) {
        if let Some(node) = user.header_item(db).node(db).filter(|_| !unused.is_empty()) {
            strike(&node, &mut unused);
        }
    }
    // An import that does not resolve has an error already, or names a built-in type.
    let reported = symbols().filter(|symbol| {
        unused.contains(symbol.text.as_str())
            && module.resolve(db, &symbol.text).is_some()
            && !passed_on(db, module).contains(&symbol.text)
    });
    // A name that is not defined may be a mistyped use.
    let is_mistyped = |user: &Module| file_diagnostics(db, user.file(db)).iter().any(|it| it.code == "undefined-name");
    let reported = reported.filter(|_| ![&module].into_iter().chain(acn_modules_of(db, module)).any(is_mistyped));
    let diagnostics = reported.map(|symbol| {
        let message = format!("`{}` is imported, but never used. Remove it.", symbol.text);
        Diagnostic::warning("unused-import", symbol.span.of(item), message).severity(Severity::Info)
    });
    diagnostics.collect()
}

fn strike(module: &SyntaxNode, unused: &mut FxHashSet<&str>) {
    let skipped = [SyntaxKind::Imports, SyntaxKind::ModuleHeader].map(Into::into);
    let green: GreenNode = module.green().into_owned();
    let mut pending = vec![green.children()];
    while let Some(children) = pending.last_mut().filter(|_| !unused.is_empty()) {
        match children.next() {
            Some(NodeOrToken::Node(node)) if !skipped.contains(&node.kind()) => pending.push(node.children()),
            Some(NodeOrToken::Token(token)) if token.kind() != SyntaxKind::Whitespace.into() => {
                _ = unused.remove(token.text())
            }
            Some(_) => {}
            None => _ = pending.pop(),
        }
    }
}

/// The names that other modules import from this one.
#[salsa::tracked]
fn passed_on(db: &dyn Db, module: Module) -> FxHashSet<Name> {
    let others = importers(db, module).iter().flat_map(|&file| file_modules(db, file));
    let imports = others.flat_map(|&other| header(db, other).imports.iter().map(move |import| (other, import)));
    let from_here = imports.filter(|(other, import)| {
        import.module.text == *module.name(db) && find_module(db, other.file(db), &import.module.text).contains(&module)
    });
    from_here.flat_map(|(_, import)| &import.symbols).map(|symbol| symbol.text.clone()).collect()
}
