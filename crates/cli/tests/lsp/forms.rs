//! Editing a message as in a form, and the names that its fields are shown with.

use serde_json::{Value, json};

use crate::client::{Client, Folder};

const SCHEMA: &str = "M DEFINITIONS AUTOMATIC TAGS ::= BEGIN
    T ::= SEQUENCE {
        level INTEGER { full(200) } (0..200), note IA5String (SIZE (1..8)) OPTIONAL,
        flags BIT STRING { a(0), b(3) } (SIZE (4)), body CHOICE { off NULL, modes SEQUENCE (SIZE (1..2)) OF Mode },
        data OCTET STRING, ..., [[ late BOOLEAN ]] }
    Mode ::= ENUMERATED { idle, busy }
    Inner ::= SEQUENCE { id INTEGER (0..255) }
    END";

struct Form {
    client: Client,
    value: Value,
}

impl Form {
    fn new(folder: &Folder) -> Form {
        let value = json!({ "level": 1, "flags": "00", "body": { "off": null }, "data": "07" });
        Form { client: Client::start(folder), value }
    }

    fn ask(&mut self, method: &str, key: &str, member: Value) -> Value {
        self.client.request(method, json!({ "type": "T", "value": self.value.to_string(), key: member }))
    }

    /// Returns the refusal, if there is one.
    fn edit(&mut self, edit: Value) -> Option<String> {
        let result = self.ask("asnlens/encode", "edit", edit);
        self.value = result["json"].as_str().map_or(self.value.clone(), |json| serde_json::from_str(json).unwrap());
        result["message"].as_str().map(str::to_owned)
    }

    fn pick(&mut self, path: &str, label: &str) -> Option<String> {
        let offers = self.ask("asnlens/offers", "path", path.into())["offers"].take();
        let offer = offers.as_array().unwrap().iter().find(|offer| offer["label"] == label);
        self.edit(offer.unwrap_or_else(|| panic!("no {label} in {offers}"))["edit"].clone())
    }
}

#[test]
fn each_offer_makes_its_change() {
    let folder = Folder::with(&[("m.asn", SCHEMA)]);
    let mut form = Form::new(&folder);
    for (path, label) in [
        ("level", "full"),
        ("note", "note"),
        ("", "late"),
        ("late", "TRUE"),
        ("flags", "b"),
        ("body.off", "modes"),
        ("body.modes[0]", "busy"),
        ("body.modes", "Add an element"),
    ] {
        assert_eq!(form.pick(path, label), None, "{label}");
    }
    assert!(form.value["note"].is_string() && form.pick("note", "note").is_none());
    let expected =
        json!({ "level": 200, "flags": "10", "body": { "modes": ["busy", "idle"] }, "data": "07", "late": true });
    assert_eq!(form.value, expected);
    assert!(form.pick("body.modes", "Add an element").unwrap().contains("1..2"));
    assert_eq!(form.pick("body.modes[0]", "Remove this element"), None);
    assert_eq!(form.value["body"]["modes"], json!(["idle"]));
}

#[test]
fn what_is_typed_is_read_as_it_is_meant_or_refused_in_the_terms_of_the_field() {
    let folder = Folder::with(&[("m.asn", SCHEMA)]);
    let mut form = Form::new(&folder);
    form.pick("note", "note");
    for (path, text, value) in [
        ("level", "0x10", json!(16)),
        ("level", "0b11", json!(3)),
        ("note", "no quote", json!("no quote")),
        ("note", "12", json!("12")),
        ("data", "0d 0A", json!("0D0A")),
    ] {
        assert_eq!((form.edit(json!({ "path": path, "text": text })), &form.value[path]), (None, &value));
    }
    for (path, text, reason) in [
        ("level", "abc", "a whole number"),
        ("level", "", "a whole number"),
        ("level", "0xFF", "255 is outside"),
        ("data", "ABC", "pairs of hex digits"),
    ] {
        let refusal = form.edit(json!({ "path": path, "text": text })).unwrap();
        assert!(refusal.contains(reason), "{text}: {refusal}");
    }
}

#[test]
fn contents_are_declared_at_the_offered_place_and_values_have_their_names() {
    let folder = Folder::with(&[("m.asn", SCHEMA)]);
    let mut form = Form::new(&folder);
    assert_eq!(form.ask("asnlens/offers", "path", "data".into())["place"], "M.T.data");
    assert_eq!(form.ask("asnlens/offers", "path", "level".into()).get("place"), None);
    let hex = form.ask("asnlens/encode", "edit", json!({ "path": "level", "text": "200" }))["hex"].take();
    let message =
        form.client.request("asnlens/decode", json!({ "type": "T", "hex": hex, "contains": ["M.T.data=Inner"] }));
    assert_eq!(
        serde_json::from_str::<Value>(message["json"].as_str().unwrap()).unwrap()["data"],
        json!({ "containing": { "id": 7 } })
    );
    let named = |entry: &Value| {
        format!("{} {}", message["fields"][entry[0].as_u64().unwrap() as usize][4], entry[1]).replace('"', "")
    };
    assert_eq!(
        message["names"].as_array().unwrap().iter().map(named).collect::<Vec<_>>(),
        ["level full", "data Inner"]
    );
}

#[test]
fn a_computed_field_says_so() {
    let folder = Folder::with(&[
        ("m.asn", "M DEFINITIONS ::= BEGIN T ::= SEQUENCE { a INTEGER (0..255), sum INTEGER (0..255) } END"),
        (
            "m.acn",
            "M DEFINITIONS ::= BEGIN T [post-encoding-function seal] { a [], sum [size 8, encoding pos-int] } END",
        ),
        ("asnlens.toml", "functions.seal = { field = 'sum', sum = 'add' }"),
    ]);
    let mut form = Form { client: Client::start(&folder), value: json!({ "a": 1, "sum": 1 }) };
    assert!(form.edit(json!({ "path": "sum", "text": "9" })).unwrap().starts_with("It is computed"));
    assert_eq!((form.edit(json!({ "path": "a", "text": "9" })), &form.value["sum"]), (None, &json!(9)));
}

#[test]
fn other_rules_are_guessed() {
    let folder = Folder::with(&[("m.asn", SCHEMA)]);
    let mut form = Form::new(&folder);
    let hex = form.ask("asnlens/encode", "rules", "der".into())["hex"].take();
    let best = form.client.request("asnlens/types", json!({ "hex": hex, "guess": true }))["types"][0].take();
    assert_eq!([&best["name"], &best["rules"], &best["fit"]], ["M.T", "der", "complete"]);
}
