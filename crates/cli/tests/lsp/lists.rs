//! The messages of a recording or a log, as a list.

use serde_json::{Value, json};

use crate::client::{Client, Folder};

fn project() -> Folder {
    Folder::with(&[
        (
            "m.asn",
            "M DEFINITIONS ::= BEGIN T ::= SEQUENCE { body CHOICE { low INTEGER (0..127), high INTEGER (128..255) } } END",
        ),
        ("m.acn", "M DEFINITIONS ::= BEGIN T [] { mark NULL [pattern 'EB90'H], body [] } END"),
    ])
}

/// Waits for the end of reading.
fn listed(client: &mut Client, params: Value) -> Value {
    let id = client.request("asnlens/openList", params)["id"].take();
    loop {
        let rows = client.request("asnlens/rows", json!({ "id": id, "count": 10, "hex": true }));
        if rows["summary"].is_string() {
            client.request("asnlens/closeList", json!({ "id": id }));
            return rows;
        }
    }
}

fn column(listed: &Value, name: &str) -> Value {
    listed["rows"].as_array().unwrap().iter().map(|row| row[name].clone()).collect()
}

#[test]
fn damage_is_a_row_and_a_filter_keeps_the_numbers() {
    let folder = project();
    std::fs::write(folder.path.join("pass.bin"), b"\xEB\x90\x01\0\0\0\0\0\xEB\x90\x85\xEB\x90\x02").unwrap();
    let mut client = Client::start(&folder);
    let mut params = json!({ "type": "T", "file": client.uri("pass.bin"), "reading": { "resync": true } });
    assert_eq!(client.request("asnlens/firstMessage", params.clone())["isRun"], true);
    let all = listed(&mut client, params.clone());
    assert_eq!(column(&all, "verdict"), json!(["good", "bad", "good", "good"]));
    assert_eq!(column(&all, "bytes"), json!([3, 5, 3, 3]));
    assert_eq!([&all["rows"][2]["type"], &all["rows"][2]["hex"]], ["high", "EB9085"]);
    assert!(all["summary"].as_str().unwrap().starts_with("3 good messages, 1 bad"), "{all}");

    params["where"] = "body=low".into();
    assert_eq!(column(&listed(&mut client, params.clone()), "number"), json!([1, 4]));
    params["where"] = "bodi=low".into();
    assert!(client.request("asnlens/openList", params)["message"].as_str().unwrap().contains("`body`"));
}

#[test]
fn lines_of_a_log_are_a_list_and_rows_of_a_dump_are_not() {
    let folder = project();
    let mut client = Client::start(&folder);
    let log = "[10:42:03] EB 90 01\n[10:42:04] signal lost\n[10:42:05] EB 90 85\n";
    let dump = "[ 1234.567890] 00000000: eb 90 01\n[ 1234.567891] 00000003: eb 90 85\n";
    let is_log = [log, dump].map(|text| client.request("asnlens/readHex", json!({ "text": text }))["isLog"] == true);
    assert_eq!(is_log, [true, false]);
    let rows = listed(&mut client, json!({ "type": "T", "text": log, "reading": { "lines": true } }));
    assert_eq!(column(&rows, "verdict"), json!(["good", "bad", "good"]));
    assert_eq!(rows["rows"][2]["place"], "line 3");
}

#[test]
fn a_folder_is_no_recording() {
    let folder = project();
    let mut client = Client::start(&folder);
    let result = client.request("asnlens/openList", json!({ "type": "T", "file": client.uri("") }));
    assert!(result["message"].as_str().unwrap().ends_with("is not a file on disk."), "{result}");
}
