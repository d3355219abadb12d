//! Bad frames, the ends of a server's life, and clients that can do less than most.

use serde_json::{Value, json};

use crate::client::{Client, Folder, frame};

const SCHEMA: &str = "M DEFINITIONS ::= BEGIN\nPair { A, B } ::= SEQUENCE { a A, b B }\nP ::= Pair { BOOLEAN, NULL }\nQ ::= Boolean\nEND\n";

fn opened(capabilities: Value) -> (Folder, Client) {
    let folder = Folder::with(&[("m.asn", SCHEMA), ("m.acn", "M DEFINITIONS ::= BEGIN\nEND\n")]);
    let mut client = Client::start_with(&folder, &[""], json!({ "capabilities": capabilities }));
    client.open("m.asn", SCHEMA);
    client.expect_errors("m.asn", &["undefined-name"]);
    (folder, client)
}

fn actions(client: &mut Client, needle: &str) -> Value {
    let range = client.range_of("m.asn", needle);
    let params =
        json!({ "textDocument": { "uri": client.uri("m.asn") }, "range": range, "context": { "diagnostics": [] } });
    client.request("textDocument/codeAction", params)
}

#[test]
fn no_bad_frame_ends_the_server() {
    let (_folder, mut client) = opened(json!({}));
    let lone_surrogate = br#"{"jsonrpc": "2.0", "method": "x", "params": ["\ud83d"]}"#;
    for (bytes, code) in [
        (frame("Content-Length", b"{ not JSON"), -32700),
        (frame("Content-Length", lone_surrogate), -32700),
        (frame("Content-Length", b"[\"\xE9\"]"), -32700),
        (frame("Content-Length", b""), -32700),
        (frame("Content-Length", b"[1]"), -32600),
        (b"Content-Length: many\r\n\r\n{}".to_vec(), -32700),
        (b"Content-Length: 99999999999\r\n\r\n".to_vec(), -32700),
    ] {
        client.write(&bytes);
        assert_eq!(client.reply(0)["error"]["code"], code, "{}", bytes.escape_ascii());
        assert_eq!(client.request("asnlens/readHex", json!({ "text": "0A" }))["hex"], "0A");
    }
    let request = br#"{"jsonrpc": "2.0", "id": 900, "method": "$/foo"}"#;
    for header in ["content-length", "Content-Type: application/vscode-jsonrpc; charset=UTF-8\r\nContent-Length"] {
        client.write(&frame(header, request));
        assert_eq!(client.reply(900)["error"]["code"], -32601);
    }
}

#[test]
fn shutdown_is_answered_when_exit_comes_in_the_same_write() {
    let (_folder, mut client) = opened(json!({}));
    let bodies =
        [&br#"{"jsonrpc": "2.0", "id": 900, "method": "shutdown"}"#[..], br#"{"jsonrpc": "2.0", "method": "exit"}"#];
    client.write(&bodies.map(|body| frame("Content-Length", body)).concat());
    assert_eq!(client.reply(900).get("result"), Some(&Value::Null));
    assert_eq!(client.server.wait().unwrap().code(), Some(0));
}

#[test]
fn a_root_path_alone_is_loaded() {
    let folder = Folder::with(&[("m.asn", SCHEMA)]);
    Client::start_with(&folder, &[], json!({ "rootPath": folder.path })).expect_errors("m.asn", &["undefined-name"]);
}

#[cfg(unix)]
#[test]
fn the_server_ends_after_its_client() {
    let mut editor = std::process::Command::new("cat").stdin(std::process::Stdio::piped()).spawn().unwrap();
    let folder = Folder::with(&[]);
    let mut client = Client::start_with(&folder, &[""], json!({ "processId": editor.id() }));
    editor.wait().unwrap();
    assert_eq!(client.server.wait().unwrap().code(), Some(1));
}

#[test]
fn a_plain_client_gets_commands_and_text() {
    let (_folder, mut client) = opened(json!({ "textDocument": {
        "hover": { "contentFormat": ["plaintext"] }, "codeAction": {}, "signatureHelp": {}, "rename": {},
    } }));
    assert_eq!(client.capabilities["renameProvider"], true);
    let hover = client.request("textDocument/hover", client.at("m.asn", "P ::="))["contents"].take();
    let text = hover["value"].as_str().unwrap();
    assert!(
        hover["kind"] == "plaintext" && text.contains("1 bit (1 byte") && !text.contains(['*', '`', '|']),
        "{text}"
    );
    let help = client.request("textDocument/signatureHelp", client.at("m.asn", "NULL }"));
    assert_eq!(help["signatures"][0]["parameters"], json!([{ "label": "A" }, { "label": "B" }]));

    let fix = actions(&mut client, "Boolean")[0].take();
    client.request("workspace/executeCommand", json!({ "command": fix["command"], "arguments": fix["arguments"] }));
    let edit = client.hear("workspace/applyEdit");
    assert_eq!(edit["edit"]["changes"][client.uri("m.asn")][0]["newText"], "BOOLEAN");
    assert_eq!(actions(&mut client, "Pair")[1]["title"], "Layout of P");
}

#[test]
fn edits_have_versions_and_one_of_another_file_shows_it() {
    let mut capabilities = json!({});
    capabilities["workspace"] = json!({ "workspaceEdit": { "documentChanges": true } });
    capabilities["window"] = json!({ "showDocument": { "support": true } });
    let (_folder, mut client) = opened(capabilities);
    let fix = actions(&mut client, "Boolean")[0].take();
    assert_eq!(fix["edit"]["documentChanges"][0]["textDocument"]["version"], client.version);
    assert_eq!(fix.get("command"), None);

    let skeleton = actions(&mut client, "P ::=")[0].take();
    assert_eq!(
        skeleton["edit"]["documentChanges"][0]["textDocument"],
        json!({ "uri": client.uri("m.acn"), "version": null })
    );
    client.request("workspace/executeCommand", skeleton["command"].clone());
    assert_eq!(client.hear("window/showDocument")["uri"], client.uri("m.acn"));
}

#[test]
fn semantic_tokens_never_overlap() {
    let folder = Folder::with(&[]);
    let mut client = Client::start(&folder);
    client.open("m.asn", "M DEFINITIONS ::= B::=GIN");
    let tokens =
        client.request("textDocument/semanticTokens/full", json!({ "textDocument": { "uri": client.uri("m.asn") } }));
    let steps: Vec<&[Value]> = tokens["data"].as_array().unwrap().chunks(5).collect();
    assert!(!steps.is_empty() && steps[1..].iter().all(|step| step[0] != 0 || step[1] != 0), "{tokens}");
}

#[test]
fn a_parameterised_type_asks_for_an_instance() {
    let folder = Folder::with(&[("m.asn", SCHEMA)]);
    let options = json!({ "initializationOptions": { "panel": true, "instances": true } });
    let mut client = Client::start_with(&folder, &[""], options);
    client.open("m.asn", SCHEMA);
    let lens = client.request("textDocument/codeLens", json!({ "textDocument": { "uri": client.uri("m.asn") } }))[0]["command"].take();
    assert_eq!([&lens["title"], &lens["command"]], ["Layout…", "asnlens.withInstance"]);
    let instances = client.request("asnlens/instances", lens["arguments"][0]["argument"].clone());
    assert_eq!(instances["types"], json!([{ "name": "M.P", "uri": client.uri("m.asn"), "rules": "uper" }]));
}
