//! Which queries an edit reruns.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use asnlens_hir::{Contents, Database, Item, Source, file_diagnostics, file_modules, files, module_items};
use asnlens_syntax::Grammar;
use salsa::plumbing::AsId;

const ASN1: &str = "M DEFINITIONS AUTOMATIC TAGS ::= BEGIN
IMPORTS Clock FROM N;
-- The identifier.
Id ::= INTEGER (0..255)
Header ::= SEQUENCE { id Id, time Clock }
Packet ::= SEQUENCE { header Header }
Other ::= SEQUENCE { flag BOOLEAN }
END";
const IMPORTED: &str = "N DEFINITIONS ::= BEGIN Clock ::= INTEGER (0..9) Spare ::= NULL END";
const ACN: &str = "M DEFINITIONS ::= BEGIN
-- One octet.
Id [encoding pos-int, size 8]
Header [] { id [], time [] }
Other [] { flag [] }
END";

/// These find items in the text, and so run after any edit to it.
const POSITIONAL: [&str; 6] =
    ["file_items", "item_syntax", "exists", "module_items", "token_ranges", "file_diagnostics"];

/// The names of the items whose semantic queries rerun after the edit; any other semantic query, by its own name.
fn rerun(path: &str, old: &str, new: &str) -> Vec<String> {
    let log = Arc::new(Mutex::new(Vec::new()));
    let sink = log.clone();
    let mut db = Database::logging(move |query| sink.lock().unwrap().push(query));
    let contents = |path: &str, text: &str| {
        let grammar = if path.ends_with("acn") { Grammar::Acn } else { Grammar::Asn1scc };
        (path.into(), Some(Contents { source: Source::new(text.into(), grammar), project: Arc::default() }))
    };
    let check = |db: &Database| files(db).iter().for_each(|&file| assert_eq!(file_diagnostics(db, file), []));
    let texts = [("m.asn", ASN1), ("n.asn", IMPORTED), ("m.acn", ACN)];
    db.change(texts.map(|(path, text)| contents(path, text)));
    check(&db);
    log.lock().unwrap().clear();

    let text = texts.iter().find(|(known, _)| *known == path).unwrap().1;
    assert!(text.contains(old));
    db.change([contents(path, &text.replace(old, new))]);
    check(&db);
    let queries = log.lock().unwrap().clone();
    assert!(!queries.is_empty());

    let modules = files(&db).iter().flat_map(|&file| file_modules(&db, file));
    let items: Vec<Item> = modules.flat_map(|&module| module_items(&db, module)).copied().collect();
    let names = queries.iter().filter_map(|query| {
        let (name, key) = query.split_once('(').unwrap();
        let item = items.iter().find(|item| key == format!("{:?})", item.as_id()));
        (!POSITIONAL.contains(&name)).then(|| item.map_or(name.to_owned(), |item| item.name(&db).to_string()))
    });
    names.collect::<BTreeSet<_>>().into_iter().collect()
}

#[test]
fn comments_and_layout_rerun_nothing() {
    for (path, old, new) in [
        ("m.asn", "The identifier.", "Which sensor sent this."),
        ("m.asn", "id Id, ", "\n  id  Id, -- inside a type\n"),
        ("m.asn", "IMPORTS", "IMPORTS /* in the header */"),
        ("m.acn", "One octet.", "A byte."),
        ("m.acn", "id [], ", "id [], -- inside an entry\n"),
    ] {
        assert_eq!(rerun(path, old, new), [""; 0], "{new}");
    }
}

#[test]
fn a_type_reruns_itself_and_its_users() {
    assert_eq!(rerun("m.asn", "0..255", "0..200"), ["Header", "Id", "Packet"]);
    assert_eq!(rerun("m.asn", "flag BOOLEAN", "flag NULL"), ["Other"]);
    assert_eq!(rerun("n.asn", "0..9", "0..99"), ["Clock", "Header", "Packet"]);
}

#[test]
fn an_entry_reruns_itself_and_its_users() {
    assert_eq!(rerun("m.acn", "size 8", "size 16"), ["Header", "Id", "Packet"]);
    assert_eq!(rerun("m.acn", "flag []", "flag [true-value '01'B]"), ["Other"]);
}

#[test]
fn a_new_type_leaves_the_others_alone() {
    let mut names = rerun("n.asn", "Spare ::=", "Added ::= BOOLEAN Spare ::=");
    names.retain(|name| name.starts_with(char::is_uppercase));
    assert_eq!(names, ["Added"]);
}
