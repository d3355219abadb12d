//! The command line, the server and the call for build scripts refuse the same types.

use std::process::Command;

use asnlens_codegen::Generator;
use serde_json::json;

use crate::client::{Client, Folder};

const ASN1: &str = "M DEFINITIONS AUTOMATIC TAGS ::= BEGIN
Sound ::= INTEGER (0..255)
Warned ::= INTEGER (0..255)
Broken ::= INTEGER (0..255)
User ::= SEQUENCE { part Broken }
END";
const ACN: &str = "M DEFINITIONS ::= BEGIN
Warned [encoding pos-int, size 8, size 9]
Broken [encoding pos-int, size 7]
END";

#[test]
fn an_error_stops_the_types_that_use_it_and_a_warning_stops_none() {
    let hidden = ACN.replace("Warned", "/* Warned");
    let cases = [(ACN, [true, true, false, false]), (&hidden, [false; 4])];
    for (acn, expected) in cases {
        let folder = Folder::with(&[("m.asn", ASN1), ("m.acn", acn)]);
        let mut client = Client::start(&folder);
        for (name, is_usable) in ["Sound", "Warned", "Broken", "User"].into_iter().zip(expected) {
            let succeeds = |args: &[&str]| {
                let mut command = Command::new(env!("CARGO_BIN_EXE_asnlens"));
                command.args(args).args(["--type", name]).current_dir(&folder.path).output().unwrap().status.success()
            };
            let verdicts = [
                succeeds(&["decode", "--hex", "05"]),
                succeeds(&["sizes"]),
                succeeds(&["gen", "--out", "generated"]),
                client.request("asnlens/decode", json!({ "type": name, "hex": "05" }))["kind"] == "message",
                Generator::new([&folder.path]).only(name).generate().is_ok(),
            ];
            assert_eq!(verdicts, [is_usable; 5], "{name} with {acn}");
        }
    }
}
