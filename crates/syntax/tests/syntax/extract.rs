use asnlens_syntax::extract;

fn pieces(document: &str) -> Vec<(Option<String>, usize, String)> {
    extract(document).modules.into_iter().map(|it| (it.name, it.line, it.text)).collect()
}

const RFC: &str = "\
   The DEFINITIONS below use the 1988 syntax.

   Lamp-Control
     { iso(1) 3 -- a comment }
       9 }
   DEFINITIONS IMPLICIT TAGS ::=
   BEGIN

   Lamp ::= SEQUENCE {
      id    INTEGER, -- the END of it


Author                      Standards Track                    [Page 7]
\x0C
RFC 9999                      Lamp Control                    May 2031


      level INTEGER }
   SWITCH MACRO ::= BEGIN TYPE NOTATION ::= empty END
   END

A.2.  The \"other module

   Other DEFINITIONS ::= BEGIN END
   Prose.
";

#[test]
fn an_rfc_loses_its_prose_margin_and_page_breaks() {
    let lamp = "Lamp-Control\n  { iso(1) 3 -- a comment }\n    9 }\nDEFINITIONS IMPLICIT TAGS ::=\nBEGIN\n\n\
        Lamp ::= SEQUENCE {\n   id    INTEGER, -- the END of it\n   level INTEGER }\n\
        SWITCH MACRO ::= BEGIN TYPE NOTATION ::= empty END\nEND\n";
    let expected = [
        (Some("Lamp-Control".to_owned()), 3, lamp.to_owned()),
        (Some("Other".to_owned()), 24, "Other DEFINITIONS ::= BEGIN END\n".to_owned()),
    ];
    for document in [RFC.to_owned(), RFC.replace('\x0C', ""), RFC.replace('\n', "\r\n"), RFC.replace('\n', "\r")] {
        assert_eq!(pieces(&document), expected);
    }
}

#[test]
fn tagged_blocks_are_joined_and_examples_left_out() {
    let document = "It starts with the tag \"-- ASN1START\".\n-- ASN1START\n-- TAG-A\nRadio DEFINITIONS ::= BEGIN\n-- ASN1STOP\n\
        Prose.\n-- /example/ ASN1START\nWrong ::= NULL\n-- ASN1STOP\n\
        –\u{A0}ASN1START\nCell\u{2011}Id ::= ENUMERATED { a, … } – Need R\nmost INTEGER ::=\n16\n\
        \nETSI\n\x0C3GPP TS 99.999 version 1.0.0 Release 30\n\n245\n\nETSI TS 199 999 V1.0.0 (2031-05)\n\nEND\n--ASN1STOP\n\
        -- ASN1START -- a note\nLoose ::= NULL\n-- ASN1STOP";
    let radio = "-- TAG-A\nRadio DEFINITIONS ::= BEGIN\nCell-Id ::= ENUMERATED { a, ... } -- Need R\nmost INTEGER ::=\n16\nEND\n";
    assert_eq!(pieces(document), [(Some("Radio".into()), 3, radio.into()), (None, 25, "Loose ::= NULL\n".into())]);
}

#[test]
fn a_document_that_is_cut_short_is_refused() {
    assert_eq!(extract("\n-- ASN1START\nA ::= NULL").problems, ["line 2: this `-- ASN1START` has no `-- ASN1STOP`"]);
    let broken = extract(&RFC.replace("   END\n", ""));
    assert_eq!(broken.problems, ["line 3: `Lamp-Control` has no `END`"]);
    assert_eq!(broken.modules.iter().map(|module| module.name.as_deref()).collect::<Vec<_>>(), [Some("Other")]);
    for cut in (0..RFC.len()).map(|len| extract(&RFC[..len]).modules) {
        assert!(cut.iter().all(|module| module.text.ends_with("END\n")), "{cut:?}");
    }
}

#[test]
fn hidden_markers_are_no_part_of_a_module() {
    let text = "Ops { 0 4 }\nDEFINITIONS ::= BEGIN\nEND\n";
    assert_eq!(pieces("Prose.\n.$Ops { 0 4 }\nDEFINITIONS ::= BEGIN\n.#END\n"), [(Some("Ops".into()), 2, text.into())]);
}
