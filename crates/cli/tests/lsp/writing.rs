//! Completion, rename, fixes, outlines and formatting. What each finds is tested in `ide`; these test the protocol.

use serde_json::{Value, json};

use crate::client::{Client, Folder};

const ASN1: &str = "M DEFINITIONS AUTOMATIC TAGS ::= BEGIN
Packet ::= SEQUENCE {
    /* 🛰 */ apid Apid,
    names List { 4, BOOLEAN }
}
Apid::=INTEGER (0..2047)
List { INTEGER : most, L } ::= SEQUENCE (SIZE (0..most)) OF L
END
";
const ACN: &str = "M DEFINITIONS ::= BEGIN
Packet [] { apid [], names [] }
Apid [encoding pos-int, size 10]
END
";
const OTHER: &str = "N DEFINITIONS ::= BEGIN\nClock ::= INTEGER (0..9)\nEND\n";

fn start(capabilities: Value) -> (Folder, Client) {
    let folder = Folder::with(&[("m.asn", ASN1), ("m.acn", ACN), ("n.asn", OTHER)]);
    let mut client = Client::start_with(&folder, &[""], json!({ "capabilities": capabilities }));
    client.open("m.asn", ASN1);
    client.open("m.acn", ACN);
    client.expect_errors("m.acn", &["too-few-bits"]);
    (folder, client)
}

fn with(mut params: Value, more: Value) -> Value {
    params.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    params
}

/// The document's text after the edits, whose columns count UTF-16 units.
fn edited(client: &Client, name: &str, edits: &Value) -> String {
    let mut lines: Vec<Vec<u16>> =
        client.texts[name].split('\n').map(|line| line.encode_utf16().chain([10]).collect()).collect();
    lines.last_mut().unwrap().pop();
    let offset = |at: &Value| {
        lines[..at["line"].as_u64().unwrap() as usize].iter().map(Vec::len).sum::<usize>()
            + at["character"].as_u64().unwrap() as usize
    };
    let mut edits: Vec<&Value> = edits.as_array().unwrap().iter().collect();
    edits.sort_by_key(|edit| offset(&edit["range"]["start"]));
    let mut text = lines.concat();
    for edit in edits.into_iter().rev() {
        text.splice(
            offset(&edit["range"]["start"])..offset(&edit["range"]["end"]),
            edit["newText"].as_str().unwrap().encode_utf16(),
        );
    }
    String::from_utf16(&text).unwrap()
}

#[test]
fn completion_brings_its_import_and_snippets_only_where_they_work() {
    let snippets = json!({ "textDocument": { "completion": { "completionItem": { "snippetSupport": true } } } });
    for (capabilities, choice) in [(json!({}), "CHOICE {  }"), (snippets, "CHOICE { $0 }")] {
        let (_folder, mut client) = start(capabilities);
        client.replace("m.asn", "Apid,", "C,");
        let found = client.request("textDocument/completion", client.at("m.asn", ",\n    names"));
        let item = |label: &str| found["items"].as_array().unwrap().iter().find(|item| item["label"] == label).unwrap();
        assert_eq!(item("CHOICE")["textEdit"]["newText"], choice);
        let text =
            edited(&client, "m.asn", &json!([item("Clock")["textEdit"], item("Clock")["additionalTextEdits"][0]]));
        assert!(text.contains("IMPORTS\n    Clock FROM N;") && text.contains("*/ apid Clock,"), "{text}");
    }
}

#[test]
fn references_rename_and_the_jump_cross_languages() {
    let (_folder, mut client) = start(json!({}));
    let at = client.at("m.asn", "apid");
    let child = json!({ "uri": client.uri("m.acn"), "range": client.range_of("m.acn", "apid") });
    let without_declaration = with(at.clone(), json!({ "context": { "includeDeclaration": false } }));
    assert_eq!(client.request("textDocument/references", without_declaration), json!([child]));
    assert_eq!(client.request("textDocument/implementation", at.clone()), child);
    let range = client.range_of("m.asn", "apid");
    assert_eq!(client.request("textDocument/documentHighlight", at.clone()), json!([{ "range": range, "kind": 3 }]));
    assert_eq!(client.request("textDocument/prepareRename", at.clone()), range);

    let changes = client.request("textDocument/rename", with(at.clone(), json!({ "newName": "id" })))["changes"].take();
    assert_eq!(edited(&client, "m.asn", &changes[client.uri("m.asn")]), ASN1.replace("apid", "id"));
    assert_eq!(edited(&client, "m.acn", &changes[client.uri("m.acn")]), ACN.replace("apid", "id"));
    let clash = client.ask("textDocument/rename", with(at, json!({ "newName": "names" })));
    assert!(client.reply(clash)["error"]["message"].as_str().unwrap().contains("`names` would cause an error"));
}

#[test]
fn a_fix_names_its_diagnostic() {
    let (_folder, mut client) = start(json!({}));
    let context = json!({ "diagnostics": [], "only": ["quickfix"] });
    let params =
        with(client.at("m.acn", "size"), json!({ "range": client.range_of("m.acn", "size"), "context": context }));
    let actions = client.request("textDocument/codeAction", params);
    assert_eq!(
        (&actions[0]["diagnostics"][0], &actions[0]["isPreferred"]),
        (&client.diagnostics("m.acn")[0], &json!(true))
    );
    assert_eq!(edited(&client, "m.acn", &actions[0]["edit"]["changes"][client.uri("m.acn")]), ACN.replace("10", "11"));
}

#[test]
fn a_skeleton_needs_a_client_that_creates_files() {
    let creates = json!({ "workspace": { "workspaceEdit": { "resourceOperations": ["create"] } } });
    for (capabilities, is_offered) in [(json!({}), false), (creates, true)] {
        let (_folder, mut client) = start(capabilities);
        client.open("n.asn", OTHER);
        let context = json!({ "diagnostics": [], "only": ["refactor"] });
        let params = with(
            client.at("n.asn", "Clock"),
            json!({ "range": client.range_of("n.asn", "Clock"), "context": context }),
        );
        let changes = client.request("textDocument/codeAction", params)[0]["edit"]["documentChanges"].clone();
        assert_eq!(changes[0] == json!({ "kind": "create", "uri": client.uri("n.acn") }), is_offered);
        assert_eq!(changes[1]["edits"][0]["newText"] == "N DEFINITIONS ::= BEGIN\n\nClock []\n\nEND\n", is_offered);
    }
}

#[test]
fn outlines_tokens_and_signatures() {
    let (_folder, mut client) =
        start(json!({ "textDocument": { "documentSymbol": { "hierarchicalDocumentSymbolSupport": true } } }));
    let (at, apid) = (client.at("m.asn", "apid"), client.range_of("m.asn", "apid"));
    let symbols = client.request("textDocument/documentSymbol", at.clone());
    assert_eq!(symbols[0]["children"][0]["children"][0]["selectionRange"], apid);
    assert_eq!(
        client.request("workspace/symbol", json!({ "query": "clo" }))[0]["location"]["uri"],
        client.uri("n.asn")
    );
    let folds = client.request("textDocument/foldingRange", at.clone());
    assert_eq!(folds, json!([{ "startLine": 0, "endLine": 6 }, { "startLine": 1, "endLine": 3 }]));
    let selections =
        client.request("textDocument/selectionRange", with(at.clone(), json!({ "positions": [apid["start"]] })));
    assert_eq!(selections[0]["parent"]["range"], client.range_of("m.asn", "apid Apid"));

    let tokens = client.request("textDocument/semanticTokens/full", at.clone())["data"].take();
    let first: Vec<u64> = tokens.as_array().unwrap().iter().take(20).map(|it| it.as_u64().unwrap()).collect();
    assert_eq!(first, [0, 0, 1, 0, 1, 1, 0, 6, 1, 1, 1, 13, 4, 4, 1, 0, 5, 4, 1, 0]);
    let range = client.range_of("m.asn", "2047");
    assert_eq!(
        client.request("textDocument/semanticTokens/range", with(at, json!({ "range": range })))["data"],
        json!([5, 0, 4, 1, 1])
    );

    let help = client.request("textDocument/signatureHelp", client.at("m.asn", "BOOLEAN"));
    assert_eq!(
        (&help["activeParameter"], &help["signatures"][0]["parameters"][1]["label"]),
        (&json!(1), &json!([23, 24]))
    );
}

#[test]
fn formatting_a_file_and_a_range() {
    let (_folder, mut client) = start(json!({}));
    let params = with(client.at("m.asn", "M"), json!({ "options": { "tabSize": 2, "insertSpaces": false } }));
    let line = with(params.clone(), json!({ "range": client.range_of("m.asn", "Apid::=INTEGER") }));
    let (in_line, in_file) =
        (client.request("textDocument/rangeFormatting", line), client.request("textDocument/formatting", params));
    let spaced = ASN1.replace("Apid::=", "Apid ::= ");
    assert_eq!(edited(&client, "m.asn", &in_line), spaced);
    assert_eq!(edited(&client, "m.asn", &in_file), spaced.replace("names ", "names  "));
}
