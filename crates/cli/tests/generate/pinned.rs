//! Generated code against what was committed: its text, and a program that was written for the first release.

use std::fs;
use std::path::Path;

use crate::{cargo, data, generate, passes};

const RULES: [&str; 5] = ["acn", "uper", "aper", "oer", "der"];

fn generate_pinned(rules: &str, out: &Path, more: &[&str]) {
    let schemas = if rules == "acn" { "pinned/acn" } else { "pinned/standard" };
    assert_eq!(generate(schemas, out, &[&["--rules", rules], more].concat()), (0, String::new()));
}

#[test]
fn the_output_is_what_is_committed() {
    let out = tempfile::tempdir().unwrap();
    for rules in RULES {
        generate_pinned(rules, out.path(), &[]);
        for file in ["types.rs", "codec.rs"] {
            let pinned = data("pinned/rust").join(rules).join(file);
            if std::env::var_os("UPDATE_PINS").is_some() {
                fs::copy(out.path().join(file), &pinned).unwrap();
            }
            let is_same = fs::read_to_string(out.path().join(file)).unwrap()
                == fs::read_to_string(&pinned).unwrap().replace('\r', "");
            assert!(is_same, "{} differs. Run this test with UPDATE_PINS=1, and read the diff", pinned.display());
        }
    }
}

#[test]
fn the_pinned_schemas_use_every_operation_of_a_plan() {
    let out = tempfile::tempdir().unwrap();
    let mut plans = String::new();
    for rules in RULES {
        generate_pinned(rules, out.path(), &["--dump-ir"]);
        plans += &fs::read_to_string(out.path().join("0-plan.txt")).unwrap();
        assert!(fs::read_to_string(out.path().join("7-inline.txt")).unwrap().contains("require"));
    }
    let operations = "constant,boolean,integer,enumerated,Float,Scaled,Real,align,a zero octet,region,tag,AnyTagged,sequence,choice,open type,call";
    for operation in operations.split(',').map(|name| format!(" = {name}")).chain([", counted as".to_owned()]) {
        assert!(plans.contains(&operation), "{operation}");
    }
}

/// This also compiles the pinned files.
#[test]
fn a_program_for_the_first_release_prints_what_it_did() {
    let scratch = tempfile::tempdir().unwrap();
    let source = scratch.path().join("src");
    for rules in RULES {
        generate_pinned(rules, &source.join(rules), &[]);
    }
    fs::copy(data("released/program.rs"), source.join("main.rs")).unwrap();
    let manifest = "[package]\nname = \"program\"\nedition = \"2024\"\n\n[dependencies]\ncrc = \"3.4\"\n";
    fs::write(scratch.path().join("Cargo.toml"), manifest).unwrap();
    let printed = passes(&mut cargo(scratch.path(), &["run", "--quiet"]));
    assert_eq!(printed, fs::read_to_string(data("released/printed.txt")).unwrap().replace('\r', ""));
}
