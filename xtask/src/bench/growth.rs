//! Time and memory at a large size and at ten times that.

use std::process::Command;

use anyhow::Result;

use super::batch::measure_ending_with;
use super::{Bench, megabytes, millis, row};

/// Each has a path and a text.
type Files = Vec<(String, String)>;

struct Case {
    what: &'static str,
    size: usize,
    command: &'static str,
    status: i32,
    files: fn(usize) -> Files,
}

const fn case(what: &'static str, size: usize, command: &'static str, files: fn(usize) -> Files) -> Case {
    Case { what, size, command, status: 0, files }
}

/// With `#` for each number below `count`.
fn numbered(count: usize, pattern: &str, separator: &str) -> String {
    (0..count).map(|number| pattern.replace('#', &number.to_string())).collect::<Vec<_>>().join(separator)
}

fn module(path: &str, name: &str, assignments: &str) -> (String, String) {
    let tags = if path.ends_with(".acn") { "" } else { "AUTOMATIC TAGS " };
    (path.to_owned(), format!("{name} DEFINITIONS {tags}::= BEGIN\n{assignments}\nEND\n"))
}

fn schema(assignments: &str) -> Files {
    vec![module("m.asn", "M", assignments)]
}

fn with_input(assignments: &str, input: String) -> Files {
    vec![module("m.asn", "M", assignments), ("input".to_owned(), input)]
}

fn with_acn(assignments: &str, encodings: &str) -> Files {
    vec![module("m.asn", "M", assignments), module("m.acn", "M", encodings)]
}

const PAIR: &str = "A# ::= INTEGER (0..#) B# ::= SEQUENCE { a A#, b SEQUENCE (SIZE (0..9)) OF A# OPTIONAL }";
const LIST: &str = "T ::= SEQUENCE OF SEQUENCE { id INTEGER (0..255), on BOOLEAN }";

fn types(count: usize) -> Files {
    schema(&numbered(count / 2, PAIR, "\n"))
}

fn list_hex(count: usize) -> Files {
    with_input(LIST, format!("04{count:08X}{}", "07FF".repeat(count)))
}

fn members(count: usize, member: &str) -> String {
    format!("T ::= SEQUENCE {{ {} }}", numbered(count, member, ",\n"))
}

fn conditions(count: usize) -> Files {
    let optional = numbered(count, "m# INTEGER (0..255) OPTIONAL", ",\n");
    with_acn(
        &format!("T ::= SEQUENCE {{ key INTEGER (0..65535), {optional} }}"),
        &format!("T [] {{ key [], {} }}", numbered(count, "m# [present-when key > #]", ",\n")),
    )
}

fn determinants(count: usize) -> Files {
    let lengths = numbered(count, "n# INTEGER [encoding pos-int, size 5]", ",\n");
    let encodings = format!("T [] {{ {lengths}, {} }}", numbered(count, "m# [size n#]", ",\n"));
    with_acn(&members(count, "m# OCTET STRING (SIZE (0..9))"), &encodings)
}

/// Each module imports `X` from the one that `source` gives for its number, and the last defines it.
fn importers(count: usize, source: impl Fn(usize) -> usize) -> Files {
    let importer = |number| {
        let assignments = format!("IMPORTS X FROM M{};\nT ::= SEQUENCE {{ x X, y BOOLEAN }}", source(number));
        module(&format!("{}/m{number}.asn", number / 100), &format!("M{number}"), &assignments)
    };
    (0..count).map(importer).chain([module("x.asn", &format!("M{count}"), "X ::= INTEGER (0..7)")]).collect()
}

/// Every range is widened, so every type needs a witness.
fn versions(count: usize) -> Files {
    let old = numbered(count / 2, PAIR, "\n");
    vec![module("old/m.asn", "M", &old), module("new/m.asn", "M", &old.replace("INTEGER (0..", "INTEGER (0..9"))]
}

const CASES: [Case; 18] = [
    case("check, types", 10_000, "check", types),
    Case {
        status: 1,
        ..case("check, undefined types", 1_000, "check --format json", |count| {
            schema(&numbered(count, "Packet-# ::= SEQUENCE { a Missing-Type-# }", "\n"))
        })
    },
    case("check, present-when conditions", 2_000, "check", conditions),
    case("check, modules that export an import again", 500, "check", |count| importers(count, |number| number + 1)),
    case("fmt, types", 10_000, "fmt", types),
    case("sizes, types", 10_000, "sizes --rules aper", types),
    case("sizes under acn, types", 10_000, "sizes --rules acn", types),
    case("sizes, files", 2_000, "sizes", |count| importers(count, |_| count)),
    case("sizes, instances of a parameterised type", 5_000, "sizes", |count| {
        let instances = numbered(count, "T# ::= P {INTEGER (0..#)}", "\n");
        schema(&format!("P {{X}} ::= SEQUENCE {{ a X, b SET OF X }}\n{instances}"))
    }),
    case("doc, size determinants", 1_000, "doc", determinants),
    case("gen, types", 2_000, "gen --out out", types),
    case("gen, items of an ENUMERATED", 2_000, "gen --out out", |count| {
        schema(&format!("T ::= ENUMERATED {{ {} }}", numbered(count, "item#", ",\n")))
    }),
    Case { status: 1, ..case("diff --compatible, changed types", 1_000, "diff --compatible old new", versions) },
    case("encode under acn, members", 2_000, "encode --type T --rules acn --input input", |count| {
        with_input(&members(count, "m# INTEGER (0..255)"), format!("{{{}}}", numbered(count, "\"m#\": 7", ", ")))
    }),
    case("encode value notation, members", 2_000, "encode --type T --input input", |count| {
        with_input(&members(count, "m# INTEGER (0..255)"), format!("{{{}}}", numbered(count, "m# 7", ", ")))
    }),
    case("encode, elements", 30_000, "encode --type T --input input", |count| {
        with_input(LIST, format!("[{}]", numbered(count, r#"{"id": 7, "on": true}"#, ", ")))
    }),
    case("decode to JSON, elements", 30_000, "decode --type T --rules oer --format json --input input", list_hex),
    case("decode to a table, elements", 30_000, "decode --type T --rules oer --input input", list_hex),
];

pub fn run(bench: &Bench) -> Result<()> {
    let folder = bench.scratch.join("growth");
    for case in CASES {
        let at = |size| {
            if folder.exists() {
                std::fs::remove_dir_all(&folder)?;
            }
            for (path, text) in (case.files)(size) {
                let path = folder.join(path);
                path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
                std::fs::write(path, text)?;
            }
            let mut command = Command::new(&bench.binary);
            measure_ending_with(case.status, command.args(case.command.split(' ')).current_dir(&folder), 3)
        };
        let ((time, peak), (tenfold_time, tenfold_peak)) = (at(case.size)?, at(10 * case.size)?);
        let growth = (tenfold_time.div_duration_f64(time), tenfold_peak as f64 / peak as f64);
        row(
            &format!("{}: {}", case.what, case.size),
            format!("{}, {}", millis(time), megabytes(peak)),
            &format!("at ten times the size: {:.1} and {:.1} times", growth.0, growth.1),
        );
    }
    Ok(())
}
