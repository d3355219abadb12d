//! The rows that a table constraint gives to the codecs.

use std::path::Path;
use std::sync::Arc;

use asnlens_hir::schema::{Kind, SchemaBuilder};
use asnlens_hir::{Contents, Database, Source, Term, Value, file_modules};
use asnlens_syntax::Grammar;

#[test]
fn an_object_selects_the_type_of_the_object_that_it_holds() {
    let text = "M DEFINITIONS ::= BEGIN
        STEP ::= CLASS { &code INTEGER, &Data }
        JOB ::= CLASS { &id INTEGER, &first STEP OPTIONAL }
        Jobs JOB ::= { { &id 6 } | { &id 7, &first { &code 1, &Data BOOLEAN } } }
        Start ::= SEQUENCE { id JOB.&id ({Jobs}), data JOB.&first.&Data ({Jobs}{@id}) }
        END";
    let mut db = Database::default();
    let contents = Contents { source: Source::new(text.into(), Grammar::Asn1), project: Arc::default() };
    db.change([("m.asn".into(), Some(contents))]);
    let module = file_modules(&db, db.file(Path::new("m.asn")).unwrap())[0];
    let mut builder = SchemaBuilder::new(&db);
    let start = builder.add(&Term::of_item(&db, module.item(&db, &"Start".into()).unwrap()).unwrap());
    let schema = builder.into_schema();

    let Kind::Struct(start) = &schema[start.id].kind else { panic!("`Start` is a SEQUENCE") };
    let Kind::Open(Some(table)) = &schema[start.members[1].ty.id].kind else { panic!("`data` has a table") };
    let [(keys, Some((label, _)))] = &table.rows[..] else { panic!("one job has a step") };
    assert_eq!((&keys[..], label.as_str()), (&[Value::Integer(7.into())][..], "BOOLEAN"));
}
