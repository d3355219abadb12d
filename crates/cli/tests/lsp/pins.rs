//! Pinned messages in the editor.

use serde_json::json;

use crate::client::{Client, Folder};

const SCHEMA: &str = "M DEFINITIONS AUTOMATIC TAGS ::= BEGIN
IMPORTS Header FROM Base;
T ::= SEQUENCE { header Header, on BOOLEAN }
END";
const BASE: &str = "Base DEFINITIONS AUTOMATIC TAGS ::= BEGIN
Header ::= SEQUENCE { kind INTEGER (0..3), id INTEGER (0..7) }
END";
/// 00 001 1 is 0C.
const PIN: &str = r#"{"name": "one", "type": "T", "value": {"header": {"kind": 0, "id": 1}, "on": true}, "hex": "0C"}"#;

fn start(pins: &str) -> (Folder, Client) {
    let folder = Folder::with(&[("m.asn", SCHEMA), ("base.asn", BASE), ("m.vectors.jsonl", pins)]);
    let mut client = Client::start(&folder);
    client.open("base.asn", BASE);
    (folder, client)
}

#[test]
fn an_edit_that_breaks_a_pin_is_marked_at_the_edited_field() {
    let (_folder, mut client) = start(PIN);
    assert_eq!(client.request("asnlens/pins", json!({}))["files"][0]["pins"][0]["verdict"], "passed");
    // The first bit that differs is in `id`, which was not edited.
    client.replace("base.asn", "0..3", "0..7");
    client.until("the broken pin", |client| !client.diagnostics("base.asn").is_empty());
    let diagnostic = client.diagnostics("base.asn")[0].clone();
    assert_eq!(diagnostic["code"], "broken-pin");
    assert_eq!(diagnostic["range"], client.range_of("base.asn", "kind"));
    assert_eq!(diagnostic["message"], "This breaks the pin `one`: `header.kind` at bit 0 was 00, and is 000.");
    let pin = client.request("asnlens/pins", json!({}))["files"][0]["pins"][0].take();
    assert_eq!((&pin["verdict"], &pin["location"]["range"]), (&json!("failed"), &diagnostic["range"]));
    client.replace("base.asn", "kind INTEGER (0..7)", "kind INTEGER (0..3)");
    client.until("the mended pin", |client| client.diagnostics("base.asn").is_empty());
}

#[test]
fn a_bad_line_is_marked_until_the_file_is_mended() {
    let (folder, mut client) = start(&format!("{PIN}\n{{\"type\": \"T\"}}\n"));
    client.expect_errors("m.vectors.jsonl", &["invalid-pin"]);
    assert_eq!(client.diagnostics("m.vectors.jsonl")[0]["range"]["start"]["line"], 1);
    let pinned = client.request("asnlens/pin", json!({ "type": "T", "hex": "0C", "name": "two" }));
    assert_eq!(pinned["uri"], client.uri("m.vectors.jsonl"));
    folder.write("m.vectors.jsonl", pinned["text"].as_str().unwrap());
    client.report_file("m.vectors.jsonl", 2);
    client.expect_errors("m.vectors.jsonl", &[]);
    let pin = client.request("asnlens/pins", json!({}))["files"][0]["pins"][0].take();
    assert_eq!([&pin["name"], &pin["verdict"], &pin["hex"]], ["two", "passed", "0C"]);
}
