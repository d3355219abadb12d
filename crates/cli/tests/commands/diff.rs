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

#[test]
fn each_addition_is_named() {
    let old = "A ::= SEQUENCE { a NULL, ... } B ::= ENUMERATED { x, ... } C ::= INTEGER (0..7)";
    let new = "A ::= SEQUENCE { a NULL, ..., [[ b NULL ]] } B ::= ENUMERATED { x, ..., y } C ::= INTEGER (0..6)";
    let (status, out, err) =
        run(modules(&[("old.asn", old), ("new.asn", new)]).path(), &["diff", "old.asn", "new.asn"]);
    assert!(status == 1 && out.contains("M.A\n  b: is new\n") && out.contains("M.B\n  `y` is new\n"), "{out}");
    assert!(err.contains("note: M.C: allowed `0..7`, and allows `0..6` (breaks)"), "{err}");
}

fn compatible(new: &str, options: &[&str]) -> (i32, String) {
    let folder = modules(&[("old.asn", "T ::= SEQUENCE { a INTEGER (0..6) }"), ("new.asn", new)]);
    let (status, out, _) = run(folder.path(), &[&["diff", "--compatible", "old.asn", "new.asn"], options].concat());
    (status, out)
}

#[test]
fn only_a_change_that_breaks_gives_status_1() {
    let line = |out: &str| serde_json::from_str::<serde_json::Value>(out).unwrap();
    let (status, out) = compatible("T ::= SEQUENCE { a INTEGER (0..7) }", &["-f", "json"]);
    assert_eq!((status, &line(&out)["breaks"], &line(&out)["witness"]), (0, &false.into(), &().into()));
    let (status, out) = compatible("T ::= SEQUENCE { a INTEGER (0..5) }", &["-f", "json"]);
    let change = line(&out);
    assert_eq!((status, &change["breaks"], &change["witness"]["hex"]), (1, &true.into(), &"C0".into()));
    assert_eq!(
        ["type", "path", "kind", "file"].map(|key| change[key].as_str().unwrap()),
        ["M.T", "a", "range-narrowed", "new.asn"]
    );
    assert_eq!([&change["line"], &change["column"]], [2, 18]);
}

#[test]
fn a_comparison_is_printed_for_ci_and_for_a_document() {
    let new = "T ::= SEQUENCE { a INTEGER (0..5) --{<b>*x*}-- }";
    let (status, out) = compatible(new, &["-f", "github"]);
    assert!(
        status == 1 && out.contains("::error file=new.asn,line=2,endLine=2,col=18,endColumn=19,title=range-narrowed::"),
        "{out}"
    );
    let log: serde_json::Value = serde_json::from_str(&compatible(new, &["-f", "sarif"]).1).unwrap();
    let levels: Vec<_> = log["runs"][0]["results"].as_array().unwrap().iter().map(|result| &result["level"]).collect();
    assert_eq!(levels, ["note", "error"]);
    let log = compatible(new, &["-f", "markdown"]).1;
    assert!(log.contains("## Breaking changes\n\n- `M.T.a`: Allowed `0..6`, and allows `0..5`.\n"), "{log}");
    assert!(log.contains("## Compatible changes\n\n- `M.T.a`: Has the unit `<b>*x*` now.\n"), "{log}");
}

#[cfg(unix)]
#[test]
fn the_old_version_may_be_a_git_revision() {
    let folder = modules(&[("schemas/m.asn", "IMPORTS Id FROM Base; T ::= SEQUENCE { id Id }")]);
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    let base =
        |range: &str| write("common/base.asn", &format!("Base DEFINITIONS ::= BEGIN Id ::= INTEGER ({range}) END"));
    std::fs::create_dir(folder.path().join("common")).unwrap();
    std::os::unix::fs::symlink("common", folder.path().join("link")).unwrap();
    base("0..7");
    write("schemas/asnlens.toml", "search-paths = [\"../link\"]");
    for arguments in
        ["init -q", "add .", "-c user.name=t -c user.email=t@example.org -c commit.gpgsign=false commit -qm first"]
    {
        assert!(
            std::process::Command::new("git")
                .args(arguments.split(' '))
                .current_dir(&folder)
                .status()
                .unwrap()
                .success()
        );
    }
    let diff = |old: &str| run(folder.path(), &["diff", "--compatible", old, "schemas"]);
    assert_eq!(diff("HEAD").0, 0);
    base("0..6");
    for old in ["HEAD", "HEAD:schemas"] {
        let (status, out, _) = diff(old);
        assert!(status == 1 && out.starts_with("breaks: Base.Id [range-narrowed]"), "{out}");
    }
    let (status, _, err) = diff("no-such-branch");
    assert!(status == 2 && err.contains("no-such-branch is no file or folder, and no git revision"), "{err}");
    assert_eq!(diff("HEAD:elsewhere").0, 2);
}
