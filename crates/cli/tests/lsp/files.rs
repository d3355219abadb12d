use std::fs;

use serde_json::json;

use crate::client::{Client, Folder};
use crate::editing::{LIBRARY, USER};

const CREATED: u8 = 1;
const CHANGED: u8 = 2;
const DELETED: u8 = 3;

fn expect_broken(client: &mut Client, name: &str) {
    client.until("a broken import", |client| client.diagnostics(name).iter().any(|it| it["severity"] == 1));
}

#[test]
fn files_and_folders_change_on_disk() {
    let folder = Folder::with(&[("user.asn", USER)]);
    let capabilities = json!({
        "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": true } },
        "window": { "workDoneProgress": true },
    });
    let mut client = Client::start_with(&folder, &[""], json!({ "capabilities": capabilities }));
    assert_eq!(
        client.hear("client/registerCapability")["registrations"][0]["method"],
        "workspace/didChangeWatchedFiles"
    );
    assert_eq!(client.hear("$/progress")["value"]["kind"], "begin");
    while client.hear("$/progress")["value"]["kind"] != "end" {}
    expect_broken(&mut client, "user.asn");

    folder.write("sub/lib.ASN1", LIBRARY);
    client.report_file("sub", CREATED);
    client.expect_errors("user.asn", &[]);

    folder.write("sub/lib.ASN1", &LIBRARY.replace("Level", "Height").replace("INTEGER (0..7)", "Missing"));
    client.report_file("sub/lib.ASN1", CHANGED);
    expect_broken(&mut client, "user.asn");
    client.expect_errors("sub/lib.ASN1", &["undefined-name"]);

    fs::remove_dir_all(folder.path.join("sub")).unwrap();
    client.report_file("sub", DELETED);
    client.expect_errors("sub/lib.ASN1", &[]);
}

#[test]
fn an_open_document_outranks_its_file() {
    let folder = Folder::with(&[("lib.asn", LIBRARY), ("user.asn", USER)]);
    let mut client = Client::start(&folder);
    client.open("lib.asn", LIBRARY);
    client.open("user.asn", USER);
    fs::remove_file(folder.path.join("lib.asn")).unwrap();
    client.report_file("lib.asn", DELETED);
    let mut params = client.at("user.asn", "Level }");
    params["context"] = json!({ "includeDeclaration": true });
    let places = client.request("textDocument/references", params);
    assert!(places.as_array().unwrap().iter().any(|place| place["uri"] == client.uri("lib.asn")));
    client.close("lib.asn");
    expect_broken(&mut client, "user.asn");
}

#[test]
fn workspace_folders_come_and_go() {
    let folder = Folder::with(&[("a/user.asn", USER), ("b/lib.asn", LIBRARY)]);
    let mut client = Client::start_with(&folder, &["a"], json!({}));
    expect_broken(&mut client, "a/user.asn");
    let change = |client: &mut Client, added: &[&str], removed: &[&str]| {
        let folders = |names: &[&str]| names.iter().map(|name| client.folder(name)).collect::<Vec<_>>();
        let event = json!({ "added": folders(added), "removed": folders(removed) });
        client.notify("workspace/didChangeWorkspaceFolders", json!({ "event": event }));
    };
    change(&mut client, &["b"], &[]);
    client.expect_errors("a/user.asn", &[]);
    change(&mut client, &[], &["b"]);
    expect_broken(&mut client, "a/user.asn");
}

#[test]
fn a_file_without_a_workspace_brings_its_folder() {
    let folder = Folder::with(&[("lib.asn", LIBRARY), ("user.asn", USER)]);
    let mut client = Client::start_with(&folder, &[], json!({}));
    client.open("user.asn", USER);
    let targets = client.request("textDocument/definition", client.at("user.asn", "Level }"));
    assert_eq!(targets[0]["uri"], client.uri("lib.asn"));
    client.expect_errors("user.asn", &[]);
    assert!(client.heard.iter().all(|message| message["params"]["diagnostics"] == json!([])), "a false error flashed");
}

#[test]
fn the_configuration_is_checked_and_followed() {
    let folder =
        Folder::with(&[("p/asnlens.toml", "\nserch-paths = []"), ("p/user.asn", USER), ("lib/l.asn", LIBRARY)]);
    let mut client = Client::start_with(&folder, &["p"], json!({}));
    client.expect_errors("p/asnlens.toml", &["invalid-config"]);
    let mistake = &client.diagnostics("p/asnlens.toml")[0];
    assert_eq!(mistake["range"]["end"], json!({ "line": 1, "character": 11 }));
    assert!(mistake["message"].as_str().unwrap().ends_with("Did you mean `search-paths`?"));
    expect_broken(&mut client, "p/user.asn");

    folder.write("p/asnlens.toml", "search-paths = ['../lib']");
    client.report_file("p/asnlens.toml", CHANGED);
    client.expect_errors("p/asnlens.toml", &[]);
    client.expect_errors("p/user.asn", &[]);
}
