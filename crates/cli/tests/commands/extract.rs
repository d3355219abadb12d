//! `asnlens extract`.

use std::fs;

use crate::{run, run_on};

const DOCUMENT: &str = "Prose.\r\n-- ASN1START\r\nOne DEFINITIONS ::= BEGIN\r\nA ::= ENUMERATED { a, … }\r\nEND\r\n-- ASN1STOP\r\n\
    More.\r\n-- ASN1START\r\nTwo DEFINITIONS ::= BEGIN END\r\n-- ASN1STOP\r\n";
const ONE: &str = "One DEFINITIONS ::= BEGIN\nA ::= ENUMERATED { a, ... }\nEND\n";

#[test]
fn modules_go_to_standard_output() {
    let folder = tempfile::tempdir().unwrap();
    let utf16: Vec<u8> = DOCUMENT.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let (status, out, said) = run_on(folder.path(), &["extract", "-"], &utf16);
    assert_eq!((status, out), (0, format!("{ONE}\nTwo DEFINITIONS ::= BEGIN END\n")));
    assert!(said.contains("1 typographic character"), "{said}");

    let (status, out, said) = run_on(folder.path(), &["extract", "-"], b"Only prose.");
    assert!(status == 1 && out.is_empty() && said.contains("there is no ASN.1"), "{said}");
}

#[test]
fn no_file_is_written_while_one_is_in_the_way() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, args) = (folder.path(), ["extract", "spec.txt", "--out", "asn", "--force"]);
    fs::write(folder.join("spec.txt"), DOCUMENT).unwrap();
    fs::create_dir(folder.join("asn")).unwrap();
    fs::write(folder.join("asn/Two.asn"), "mine").unwrap();

    let (status, _, said) = run(folder, &args[..4]);
    assert!(status == 2 && said.contains("Two.asn exists and differs"), "{said}");
    assert!(!folder.join("asn/One.asn").exists());
    assert_eq!(run(folder, &args).0, 0);
    assert_eq!(fs::read_to_string(folder.join("asn/One.asn")).unwrap(), ONE);
    assert_eq!((run(folder, &args[..4]).0, run(folder, &["check", "asn"]).0), (0, 0));
}

fn archive(name: &str, contents: &[u8]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
    std::io::Write::write_all(&mut archive, contents).unwrap();
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_word_document_is_read_as_it_shows_even_in_its_archive() {
    let runs = [
        "<w:t>-- ASN1</w:t></w:r><w:r><w:t>START</w:t>",
        "<w:t>One DEFINITIONS ::= BEGIN</w:t><w:br/><w:t>A</w:t><w:noBreakHyphen/><w:t>B ::=</w:t><w:tab/><w:t>C.&amp;id</w:t>",
        "</w:r><w:del><w:r><w:t>Old ::= NULL</w:t></w:r></w:del><w:r><w:t>END</w:t>",
        "<w:t>-- ASN1STOP</w:t>",
    ];
    let paragraphs =
        runs.map(|run| format!("<w:p><w:pPr><w:tabs><w:tab/></w:tabs></w:pPr><w:r>{run}</w:r></w:p>")).concat();
    let document = archive("word/document.xml", format!("<w:document>{paragraphs}</w:document>").as_bytes());
    let folder = tempfile::tempdir().unwrap();
    for input in [&document, &archive("38413-h00.docx", &document)] {
        let module = "One DEFINITIONS ::= BEGIN\nA-B ::=\tC.&id\nEND\n";
        assert_eq!(run_on(folder.path(), &["extract", "-"], input), (0, module.into(), String::new()));
    }
    let (status, _, said) = run_on(folder.path(), &["extract", "-"], &document[..document.len() - 30]);
    assert!(status == 2 && said.contains("damaged"), "{said}");
}

#[test]
fn a_broken_module_costs_only_itself() {
    let folder = tempfile::tempdir().unwrap();
    for (stub, expected) in [("One", 0), ("Other", 1)] {
        let (status, out, said) =
            run_on(folder.path(), &["extract", "-"], format!("{stub} DEFINITIONS ::= BEGIN\nProse.\n{ONE}").as_bytes());
        assert!(status == expected && out == ONE && said.contains(&format!("line 1: `{stub}` has no `END`")), "{said}");
    }
}
