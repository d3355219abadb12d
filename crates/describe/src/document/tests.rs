use std::sync::Arc;

use asnlens_api::Project;
use asnlens_project::Memory;

use super::*;

const PACKET: &str = "
-- One report.
Packet ::= SEQUENCE {
  urgent BOOLEAN,
  -- Absent at night.
  level Level OPTIONAL,
  speed INTEGER (-100..100) --{km/h}--,
  body Body
}
Body ::= SEQUENCE { levels SEQUENCE (SIZE (1..4)) OF Level }
-- In percent.
Level ::= INTEGER (0..100)
Kind ::= ENUMERATED {
  text(7),
  -- More than one.
  levels(9)
}
full Level ::= 100
//- m.acn
Packet [] {
  version NULL [pattern '101'B], urgent [], hasLevel BOOLEAN [], level [present-when hasLevel],
  speed [encoding twos-complement, size 16, endianness little, align-to-next byte], body []
}
Kind [encoding pos-int, size 4, encode-values]";

fn titled(title: &str, text: &str, rules: Rules) -> Document {
    let text = if text.starts_with("//- ") { text.to_owned() } else { format!("//- m.asn\n{}", text.trim_start()) };
    let files = text.split("//- ").skip(1).map(|file| {
        let (name, body) = file.split_once('\n').unwrap();
        let tags = if name.ends_with("acn") { "" } else { "AUTOMATIC TAGS " };
        (format!("/{name}").into(), format!("M DEFINITIONS {tags}::= BEGIN\n{body}\nEND\n"))
    });
    let project = Project::load(Arc::new(Memory(files.collect())), &["/".into()]).unwrap();
    Document::new(project.db(), title, &Subject::Files(project.named()), rules)
}

fn document(text: &str, rules: Rules) -> Document {
    titled("Title", text, rules)
}

/// What stands between each `open` and the next `close`.
fn between<'a>(text: &'a str, open: &str, close: char) -> Vec<&'a str> {
    text.split(open).skip(1).map(|rest| rest.split(close).next().unwrap()).collect()
}

#[test]
fn a_packet_in_acn() {
    insta::assert_snapshot!(document(PACKET, Rules::Acn).markdown().replace(env!("CARGO_PKG_VERSION"), "VERSION"));
}

#[test]
fn what_the_standard_rules_add() {
    let text = "T ::= SEQUENCE { a INTEGER (3..6) OPTIONAL, c CHOICE { x NULL, y BOOLEAN }, ..., d BOOLEAN OPTIONAL }";
    let sections = [Rules::Uper, Rules::Aper, Rules::Oer, Rules::Der].map(|rules| {
        let page = document(text, rules).markdown();
        format!("=== {rules}{}", page.split("### 2.1 T").nth(1).unwrap().split("<a id").next().unwrap())
    });
    insta::assert_snapshot!(sections.concat());
}

#[test]
fn every_link_has_one_target() {
    let text = "//- a/m.asn\nPair ::= SEQUENCE { a Id, b ID }\nId ::= NULL\nID ::= NULL\n//- b/m.asn\nId ::= BOOLEAN";
    let document = document(text, Rules::Uper);
    for (page, open, close) in [(document.html(), "href=\"#", '"'), (document.markdown(), "](#", ')')] {
        let (links, targets) = (between(&page, open, close), between(&page, " id=\"", '"'));
        assert_eq!(targets.iter().filter(|target| target.starts_with("m.id")).count(), 3);
        assert!(links.len() > targets.len());
        for link in links {
            assert_eq!(targets.iter().filter(|&&target| target == link).count(), 1, "{link}");
        }
    }
}

#[test]
fn a_users_text_stays_text() {
    const TEXT: &str = "</style><u>[a](b) | `c` \u{202E}";
    let schema = format!(
        "-- {TEXT}\nT ::= SEQUENCE {{\n-- {TEXT}\na UTF8String (\"{TEXT}\") --{{{TEXT}}}--\n}}\n\
         -- {TEXT}\nv UTF8String ::= \"{TEXT}\""
    );
    let document = titled(TEXT, &format!("//- <u>/m.asn\n{schema}\n//- b/m.asn\nU ::= NULL"), Rules::Uper);

    let html = document.html();
    assert!(html.matches("&lt;/style&gt;&lt;u&gt;[a](b) | `c` \\u{202e}").count() >= 6, "{html}");
    assert!(!html.contains("<u>") && !html.contains('\u{202E}'), "{html}");
    assert_eq!(html.matches("</style>").count(), 1);

    let (mut tags, mut links, mut text) = (Vec::new(), Vec::new(), String::new());
    let markdown = document.markdown();
    for event in pulldown_cmark::Parser::new_ext(&markdown, pulldown_cmark::Options::ENABLE_TABLES) {
        match event {
            pulldown_cmark::Event::Html(tag) | pulldown_cmark::Event::InlineHtml(tag) => tags.push(tag),
            pulldown_cmark::Event::Start(pulldown_cmark::Tag::Link { dest_url, .. }) => links.push(dest_url),
            pulldown_cmark::Event::Text(more) | pulldown_cmark::Event::Code(more) => text += &more,
            _ => {}
        }
    }
    assert!(tags.iter().all(|tag| ["<a id=", "</a>", "<br>"].iter().any(|own| tag.starts_with(own))), "{tags:?}");
    assert!(links.iter().all(|link| link.starts_with('#')), "{links:?}");
    assert!(text.matches("</style><u>[a](b) | `c` \\u{202e}").count() >= 6, "{text}");
}

#[test]
fn a_type_without_an_encoding_says_why() {
    let document = document("Name ::= UTF8String\nFlag ::= BOOLEAN\n//- m.acn\nFlag []", Rules::Acn);
    assert_eq!(document.without_encoding.len(), 1);
    assert!(document.markdown().contains("> It has no encoding in ACN."), "{}", document.markdown());
}

#[test]
fn recursive_and_doubling_types_stay_small() {
    let doubling: String = (0..60).map(|n| format!("T{n} ::= SEQUENCE {{ a T{0}, b T{0} }}\n", n + 1)).collect();
    let text = format!("Tree ::= SEQUENCE {{ kids SEQUENCE OF Tree }}\n{doubling}T60 ::= NULL");
    let document = document(&text, Rules::Uper);
    assert!(document.without_encoding.is_empty());
    assert!(document.markdown().len() < 200_000, "{}", document.markdown().len());
}
