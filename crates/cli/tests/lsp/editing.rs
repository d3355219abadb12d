use serde_json::{Value, json};

use crate::client::{Client, Folder};

pub const LIBRARY: &str = "Lib DEFINITIONS ::= BEGIN\nLevel ::= INTEGER (0..7)\nEND\n";
pub const USER: &str = "User DEFINITIONS ::= BEGIN\nIMPORTS Level FROM Lib;\nPair ::= SEQUENCE { a Level }\nEND\n";

#[test]
fn a_sitting_from_open_to_exit() {
    let folder = Folder::spacecraft();
    let mut client = Client::start(&folder);
    client.open("telemetry.asn", &folder.read("telemetry.asn"));
    client.expect_errors("telemetry.asn", &[]);

    client.replace("telemetry.asn", "Percent,", "Percnet,");
    client.expect_errors("telemetry.asn", &["undefined-name"]);
    let typo = &client.diagnostics("telemetry.asn")[0];
    assert_eq!(typo["range"], client.range_of("telemetry.asn", "Percnet"));
    assert!(typo["message"].as_str().unwrap().contains("`Percent`"));
    client.replace("telemetry.asn", "Percnet", "Percent");
    client.expect_errors("telemetry.asn", &[]);

    let targets = client.request("textDocument/definition", client.at("telemetry.asn", "PrimaryHeader,"));
    assert_eq!(targets[0]["uri"], client.uri("ccsds.asn"));
    let line = targets[0]["range"]["start"]["line"].as_u64().unwrap() as usize;
    assert!(folder.read("ccsds.asn").lines().nth(line).unwrap().starts_with("PrimaryHeader ::="));

    let hover = client.request("textDocument/hover", client.at("telemetry.asn", "HousekeepingReport ::="));
    assert!(hover["contents"]["value"].as_str().unwrap().contains("164"), "{hover}");
    assert_eq!(hover["range"]["start"], client.range_of("telemetry.asn", "HousekeepingReport ::=")["start"]);

    assert_eq!(client.request("shutdown", Value::Null), Value::Null);
    assert_eq!(client.exit(), Some(0));
}

#[test]
fn exit_without_shutdown_is_a_failure() {
    assert_eq!(Client::start(&Folder::with(&[])).exit(), Some(1));
}

#[test]
fn an_edit_reaches_an_unopened_file_and_no_other() {
    let other = "Other DEFINITIONS ::= BEGIN\nA ::= NULL\nA ::= NULL\nEND\n";
    let folder = Folder::with(&[("lib.asn", LIBRARY), ("other.asn", other), ("sub/user.asn", USER)]);
    let mut client = Client::start(&folder);
    client.open("lib.asn", LIBRARY);
    client.expect_errors("lib.asn", &[]);
    client.expect_errors("other.asn", &["duplicate-name"]);
    assert_eq!(client.diagnostics("other.asn")[0]["relatedInformation"][0]["location"]["range"]["start"]["line"], 1);

    client.heard.clear();
    client.replace("lib.asn", "Level", "Height");
    client.until("the broken import", |client| !client.diagnostics("sub/user.asn").is_empty());
    let order: Vec<&Value> = client.heard.iter().map(|message| &message["params"]["uri"]).collect();
    assert_eq!(order, [&client.uri("lib.asn"), &client.uri("sub/user.asn")]);

    // Closing gives up the unsaved edit.
    client.close("lib.asn");
    client.expect_errors("sub/user.asn", &[]);
}

#[test]
fn columns_count_utf16_unless_utf8_is_offered() {
    for (offered, column) in [(json!(["utf-16"]), 16), (json!(["utf-16", "utf-8"]), 19)] {
        let folder = Folder::with(&[]);
        let capabilities = json!({ "capabilities": { "general": { "positionEncodings": offered } } });
        let mut client = Client::start_with(&folder, &[], capabilities);
        client.open("untitled:1", "M DEFINITIONS ::= BEGIN\r\n\u{c}\r\n/* é𝄞 */ A ::= NULL\r\nEND");
        client.replace("untitled:1", "NULL", "Missing");
        client.expect_errors("untitled:1", &["undefined-name"]);
        assert_eq!(client.diagnostics("untitled:1")[0]["range"]["start"], json!({ "line": 2, "character": column }));
    }
}

#[test]
fn unsaved_buffers_import_from_the_workspace_and_bind_to_each_other() {
    let folder = Folder::with(&[("lib.asn", LIBRARY)]);
    let mut client = Client::start(&folder);
    client.open("untitled:asn", USER);
    client.open("untitled:acn", "User DEFINITIONS ::= BEGIN\nPair [] { a [encoding pos-int, size 2] }\nEND");
    client.until("too few bits", |client| client.diagnostics("untitled:acn").iter().any(|it| it["severity"] == 1));
    assert!(client.diagnostics("untitled:acn")[0]["message"].as_str().unwrap().contains("size 3"));
    client.close("untitled:acn");
    client.expect_errors("untitled:acn", &[]);
}

#[test]
fn every_request_is_answered_though_cancelled_or_stale() {
    const CANCELLED: i64 = -32800;
    const STALE: i64 = -32801;
    let folder = Folder::spacecraft();
    let mut client = Client::start(&folder);
    client.open("telemetry.asn", &folder.read("telemetry.asn"));
    let mut asked = Vec::new();
    for round in 0..100 {
        let id = client.ask("textDocument/hover", client.at("telemetry.asn", "TelemetryPacket ::="));
        match round % 2 {
            0 => client.notify("$/cancelRequest", json!({ "id": id })),
            _ => client.edit("telemetry.asn", 0..0, "-- Another line.\n"),
        }
        asked.push(id);
    }
    for id in asked {
        // An answer is about the text as it was when the request was made.
        let reply = client.reply(id);
        match reply["error"]["code"].as_i64() {
            Some(code) => assert!([CANCELLED, STALE].contains(&code), "{reply}"),
            None => assert!(reply["result"]["contents"]["value"].as_str().unwrap().contains("TelemetryPacket")),
        }
    }
    assert_ne!(client.request("textDocument/hover", client.at("telemetry.asn", "TelemetryPacket ::=")), Value::Null);
}
