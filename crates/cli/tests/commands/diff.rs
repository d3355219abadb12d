//! `asnlens diff`.

use crate::{modules, run};

const REPORT: &str =
    "Report ::= SEQUENCE { id INTEGER (0..7), mode ENUMERATED { off, on }, data OCTET STRING (SIZE (0..3)) }";
const ENTRY: &str = "Report [] { n INTEGER [encoding pos-int, size 4], id [], mode [], data [size n] }";

/// Against a version with these replacements in both files.
fn diff(replacements: &[(&str, &str)]) -> (i32, String) {
    let [asn1, acn] = [REPORT, ENTRY]
        .map(|text| replacements.iter().fold(text.to_owned(), |text, (from, to)| text.replace(from, to)));
    let folder = modules(&[("old/m.asn", REPORT), ("old/m.acn", ENTRY), ("new/m.asn", &asn1), ("new/m.acn", &acn)]);
    let (status, out, _) = run(folder.path(), &["diff", "old", "new"]);
    (status, out)
}

#[test]
fn names_and_narrower_ranges_are_no_change() {
    assert_eq!(
        diff(&[("id ", "serial "), ("{ n ", "{ count "), ("size n", "size count"), ("off", "idle"), ("0..7", "0..6")]),
        (0, String::new())
    );
}

#[test]
fn a_moved_field_comes_with_a_sample() {
    let expected = "M.Report\n  mode: has moved before `id`\n  sample  { id 2, mode on, data 'A1A2A3'H }\n  old     35A1A2A3\n  new     3AA1A2A3\n\n";
    assert_eq!(diff(&[("id [], mode []", "mode [], id []")]), (1, expected.into()));
}

#[test]
fn widths_codes_and_new_fields() {
    let says = |replacements: &[(&str, &str)], what: &str| {
        let (status, out) = diff(replacements);
        assert!(status == 1 && out.contains(what), "{out}");
    };
    says(&[("0..7", "0..8")], "id: was 3-bit unsigned; is 4-bit unsigned\n  took 8..32 bits, and takes 9..33");
    says(&[("off, on", "on, off")], "mode: `off` had the code 0, and has 1");
    says(&[("mode []", "mode [align-to-next byte]")], "mode: was not aligned, and is aligned to 8 bits");
    says(
        &[("(0..3)) }", "(0..3)), crc BOOLEAN }"), ("n] }", "n], crc [] }")],
        "refuses the value (the member `crc` is missing)",
    );
}
