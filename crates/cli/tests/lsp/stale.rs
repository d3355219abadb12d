//! The disk changes behind the server's back, and a file has more than one name.

use std::fs;

use serde_json::{Value, json};

use crate::client::{Client, Folder};
use crate::editing::{LIBRARY, USER};

fn rename_level(client: &mut Client, name: &str) -> Value {
    let mut params = client.at(name, "Level ::=");
    params["newName"] = json!("Height");
    client.request("textDocument/rename", params)["changes"].take()
}

fn edited(changes: &Value) -> Vec<&String> {
    let mut uris: Vec<&String> = changes.as_object().unwrap().keys().collect();
    uris.sort();
    uris
}

fn watching() -> Value {
    json!({ "capabilities": { "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": true } } } })
}

fn save(client: &mut Client, name: &str) {
    client.notify("textDocument/didSave", json!({ "textDocument": { "uri": client.uri(name) } }));
}

#[test]
fn rename_edits_what_the_disk_holds_now() {
    let folder = Folder::with(&[("lib.asn", LIBRARY), ("user.asn", USER)]);
    let mut client = Client::start(&folder);
    client.open("lib.asn", LIBRARY);
    client.await_verdict("lib.asn");
    folder.write("user.asn", &format!("-- A new line.\n{USER}"));
    let changes = rename_level(&mut client, "lib.asn");
    let lines = changes[client.uri("user.asn")].as_array().unwrap().iter().map(|edit| &edit["range"]["start"]["line"]);
    assert!(lines.eq([2, 3].iter()), "{changes}");
}

#[cfg(unix)]
#[test]
fn rename_finds_importers_behind_a_link() {
    let folder = Folder::with(&[("real/y/lib.asn", LIBRARY), ("real/x/user.asn", USER)]);
    std::os::unix::fs::symlink(folder.path.join("real"), folder.path.join("link")).unwrap();
    let mut client = Client::start_with(&folder, &["link"], json!({}));
    client.open("real/y/lib.asn", LIBRARY);
    let changes = rename_level(&mut client, "real/y/lib.asn");
    assert_eq!(edited(&changes), [&client.uri("link/x/user.asn"), &client.uri("real/y/lib.asn")]);
}

#[test]
fn a_copy_from_version_control_stays_out() {
    let folder = Folder::with(&[("lib.asn", LIBRARY), ("user.asn", USER)]);
    let mut client = Client::start(&folder);
    let copy = json!({ "uri": "fugitive:///r/.git//0/user.asn", "languageId": "asn1", "version": 1, "text": USER });
    client.notify("textDocument/didOpen", json!({ "textDocument": copy }));
    client.open("lib.asn", LIBRARY);
    let changes = rename_level(&mut client, "lib.asn");
    assert_eq!(edited(&changes), [&client.uri("lib.asn"), &client.uri("user.asn")]);
}

#[test]
fn saving_reads_again_what_lies_outside_the_workspace() {
    let on_search_path = [("w/asnlens.toml", "search-paths = ['../o']"), ("w/user.asn", USER), ("o/lib.asn", LIBRARY)];
    let beside = [("w/asnlens.toml", ""), ("o/user.asn", USER), ("o/lib.asn", LIBRARY)];
    for files in [on_search_path, beside] {
        let (folder, user) = (Folder::with(&files), files[1].0);
        let mut client = Client::start_with(&folder, &["w"], watching());
        client.open(user, USER);
        client.await_verdict(user);
        folder.write("o/lib.asn", &LIBRARY.replace("Level", "Height"));
        save(&mut client, user);
        client.until("a broken import", |client| !client.diagnostics(user).is_empty());
    }
}

#[test]
fn a_replaced_folder_and_a_new_gitignore_are_scanned() {
    let folder = Folder::with(&[("w/gen/lib.asn", "Lib DEFINITIONS ::= BEGIN A ::= B END"), ("new/lib.asn", LIBRARY)]);
    let mut client = Client::start_with(&folder, &["w"], watching());
    client.expect_errors("w/gen/lib.asn", &["undefined-name"]);
    fs::rename(folder.path.join("w/gen"), folder.path.join("old")).unwrap();
    fs::rename(folder.path.join("new"), folder.path.join("w/gen")).unwrap();
    client.report_file("w/gen", 2);
    client.expect_errors("w/gen/lib.asn", &[]);

    folder.write("w/bad.asn", "Bad DEFINITIONS ::= BEGIN A ::= B END");
    client.report_file("w/bad.asn", 1);
    client.expect_errors("w/bad.asn", &["undefined-name"]);
    folder.write("w/.gitignore", "bad.asn");
    client.report_file("w/.gitignore", 1);
    client.expect_errors("w/bad.asn", &[]);
}

#[test]
fn errors_go_when_the_file_is_mended_under_another_uri() {
    let broken = LIBRARY.replace("INTEGER (0..7)", "Missing");
    let folder = Folder::with(&[("a+b.asn", &broken)]);
    let mut client = Client::start(&folder);
    client.expect_errors("a+b.asn", &["undefined-name"]);
    client.open("a%2Bb.asn", LIBRARY);
    client.expect_errors("a+b.asn", &[]);
}

#[test]
fn errors_go_with_a_folder_that_held_no_schema() {
    let folder = Folder::with(&[("p/asnlens.toml", "serch = 1"), ("p/m.asn", "\0\0\0binary")]);
    let mut client = Client::start(&folder);
    client.expect_errors("p/asnlens.toml", &["invalid-config"]);
    fs::remove_dir_all(folder.path.join("p")).unwrap();
    client.report_file("p", 3);
    client.expect_errors("p/asnlens.toml", &[]);
}

#[test]
fn a_document_that_is_opened_again_gets_its_diagnostics_again() {
    let folder = Folder::with(&[("user.asn", USER)]);
    let mut client = Client::start(&folder);
    client.open("user.asn", USER);
    client.await_verdict("user.asn");
    client.published.clear();
    client.close("user.asn");
    client.version -= 1;
    client.open("user.asn", USER);
    client.await_verdict("user.asn");
    assert!(!client.diagnostics("user.asn").is_empty());
}
