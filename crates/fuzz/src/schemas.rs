//! An input is an ASN.1 file, an ACN file and `asnlens.toml`, with a NUL between them.

use std::sync::Arc;

use asnlens_codec_engine::{Codec, Goal, Int, Planner, Rules, Sizer};
use asnlens_hir::{Contents, Database, Item, Project, Severity, Source, file_modules, files, module_items};
use asnlens_project::parse_config;
use asnlens_syntax::{Grammar, format, parse};

use crate::{in_checkout, messages, read};

/// Samples of greater types would take most of the time.
const MAX_SAMPLED_BITS: u32 = 20_000;

pub(crate) fn items(db: &Database) -> impl Iterator<Item = Item> {
    let modules = files(db)
        .iter()
        .filter(|file| !file.is_acn(db) && !file.is_built_in(db))
        .flat_map(|&file| file_modules(db, file));
    modules.flat_map(|&module| module_items(db, module)).copied()
}

pub(crate) fn check(input: &[u8]) {
    let text = String::from_utf8_lossy(input);
    let mut parts = text.splitn(3, '\0');
    let [asn1, acn, config] = [(); 3].map(|()| parts.next().unwrap_or_default());
    let project = Arc::new(Project { config: parse_config(config).unwrap_or_default(), ..Project::default() });
    let dialect = if acn.is_empty() { Grammar::Asn1 } else { Grammar::Asn1scc };
    let mut db = Database::default();
    db.change([("m.asn", asn1, dialect), ("m.acn", acn, Grammar::Acn)].map(|(path, text, grammar)| {
        let source = Source::new(text.into(), grammar);
        assert_eq!(source.parse().syntax().to_string(), text, "the tree has lost text");
        let formatted = format(source.parse());
        assert_eq!(format(&parse(&formatted, grammar)), formatted, "formatting again changes the text");
        (path.into(), Some(Contents { source, project: project.clone() }))
    }));
    let mut is_valid = true;
    for &file in files(&db) {
        for found in asnlens_ide::diagnostics(&db, file) {
            assert!(
                file.source(&db).text().get(std::ops::Range::from(found.range)).is_some(),
                "{found:?} has no place"
            );
            is_valid &= found.severity != Severity::Error;
        }
    }
    check_types(&db, if acn.is_empty() { Rules::ALL[1 + input.len() % 5] } else { Rules::Acn }, is_valid);
}

/// The editor shows sizes beside errors too, but only those of a valid schema are held to its samples.
fn check_types(db: &Database, rules: Rules, is_valid: bool) {
    let mut planner = Planner::new(db, rules);
    let roots: Vec<_> = items(db).filter_map(|item| planner.add(item).ok()).collect();
    let (plan, mut sizer) = (planner.finish(), Sizer::default());
    for root in &roots {
        let (Ok(size), Ok(codec)) = (sizer.size(&plan, root.part.node), Codec::new(&plan, root)) else { continue };
        if !is_valid || size.bits.min > Int::from(MAX_SAMPLED_BITS) {
            continue;
        }
        for (_, encoded) in [Goal::Smallest, Goal::Random(0)].into_iter().filter_map(|goal| codec.sample(goal).ok()) {
            let (name, bits) = (&plan[root.part.label].name, Int::from(encoded.bits));
            let is_inside = size.bits.min <= bits && size.bits.max.as_ref().is_none_or(|max| bits <= *max);
            assert!(is_inside, "a `{name}` has {bits} bits under {rules}, outside {size:?}");
            assert_eq!(messages::checked_decode(codec, &encoded.bytes).error, None, "`{name}` under {rules}");
        }
    }
}

/// The examples and the cases of the semantic tests, the latter also without the lines that they expect errors on.
pub(crate) fn seeds() -> Vec<Vec<u8>> {
    let example = |stem: &str| {
        let part = |extension| {
            std::fs::read(in_checkout("test-data").join(stem).with_extension(extension)).unwrap_or_default()
        };
        [part("asn"), part("acn")].join(&0)
    };
    let examples = [
        "features/standard/standard",
        "features/acn/packed",
        "generated-rust/features",
        "parameter-load/parameter-load",
    ];
    let mut seeds = examples.map(example).to_vec();
    let folder =
        in_checkout("crates/hir/tests/semantics/cases").read_dir().expect("the semantic tests are in the checkout");
    let mut pages: Vec<String> = folder.flatten().map(|entry| read(&entry.path())).collect();
    pages.sort();
    for case in pages.iter().flat_map(|page| page.split("\n## ").skip(1)) {
        let lines = case.lines().filter(|line| !line.contains("-- error:"));
        seeds.extend([input_of(case), input_of(&lines.collect::<Vec<_>>().join("\n"))]);
    }
    seeds.dedup();
    seeds
}

fn input_of(case: &str) -> Vec<u8> {
    let part = |language: &str, header: &str| {
        let blocks = case.split("```").skip(1).step_by(2).filter(|block| block.starts_with(language));
        let lines = blocks.flat_map(|block| block.lines().skip(1));
        let text: String = lines.flat_map(|line| [line.split("-- ").next().unwrap_or(line), "\n"]).collect();
        let is_whole = header.is_empty() || text.is_empty() || text.contains("DEFINITIONS");
        if is_whole { text } else { format!("M {header} ::= BEGIN\n{text}END") }
    };
    [part("asn1", "DEFINITIONS AUTOMATIC TAGS"), part("acn", "DEFINITIONS"), part("toml", "")].join("\0").into()
}
