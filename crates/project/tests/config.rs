//! `asnlens.toml`: its mistakes, and its JSON schema.

use std::collections::BTreeSet;

use asnlens_hir::config::{Config, Crc};
use asnlens_project::parse_config;
use serde_json::Value;

#[test]
fn a_mistake_is_named_at_its_place() {
    for (function, place, message) in [
        ("{ feild = 'a', sum = 'xor' }", "feild", "Did you mean `field`?"),
        ("[{ field = 'a', sum = 'xor' }, { field = 'b', lenght = 'bits' }]", "lenght", "Did you mean `length`?"),
        ("{ field = 'a', length = 'octet' }", "'octet'", "Did you mean `octets`?"),
        ("{ field = 'a', crc = 'CRC-16/MODBSU' }", "'CRC", "The nearest name is `CRC-16/MODBUS`."),
        ("{ field = 'a', crc = 'CRC-16-CCITT' }", "'CRC", "is used for several CRCs"),
        ("{ field = 'a', crc = { width = 16, poly = 0x11021 } }", "{ width", "Leave out its highest term"),
        (
            "{ field = 'a', crc = { width = 16, poly = 0x1021, check = 0x29B1 } }",
            "{ width",
            "give 0x31C3 for `123456789`",
        ),
        ("{ field = 'a', sum = 'xor', add = 1 }", "{", "`add` does not go with `sum`"),
        ("{ field = 'a', sum = 'xor', from = 'b', after = 'c' }", "{", "give the same end"),
        ("{ sum = 'xor' }", "{", "Name the field"),
        ("{ field = 'a' }", "{", "Say what the field holds"),
        ("{}", "{", "Say what the function does"),
        ("{ divide = 0 }", "0", "nonzero"),
        ("-1", "-1", "a table such as `{ add = -1 }`"),
        ("[{ add = 1 }, { add = 2 }]", "[", "Each table of a list needs a `field`"),
    ] {
        let text = format!("[functions]\nf = {function}");
        let error = parse_config(&text).unwrap_err();
        assert!(
            text[error.range.clone()].starts_with(place) && error.message.contains(message),
            "{function}: {error:?}"
        );
    }
}

#[test]
fn each_spelling_of_a_mapping() {
    let inline = Config::parse("functions = { f = { add = -1 } }").unwrap();
    for text in ["[functions.f]\nadd = -1", "functions.f.add = -1", "functions.f = [-1]"] {
        assert_eq!(Config::parse(text).as_ref(), Ok(&inline));
    }
}

/// The words that the parser offers in place of a wrong one.
fn offered(text: &str) -> BTreeSet<String> {
    Config::parse(text).unwrap_err().message.split('`').skip(3).step_by(2).map(str::to_owned).collect()
}

fn words(list: &Value) -> BTreeSet<String> {
    list.as_array().unwrap().iter().map(|word| word.as_str().unwrap().to_owned()).collect()
}

#[test]
fn the_schema_has_the_keys_and_words_of_the_parser() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../editors/vscode/schemas/asnlens.json");
    let schema: Value = serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap();
    let functions = schema["definitions"].as_object().unwrap().values().collect();
    for (prefix, tables) in [("", vec![&schema]), ("functions.f.", functions)] {
        let properties = || tables.iter().flat_map(|table| table["properties"].as_object().unwrap());
        assert_eq!(BTreeSet::from_iter(properties().map(|(key, _)| key.clone())), offered(&format!("{prefix}x = 1")));
        for (key, property) in properties().filter(|(_, property)| property.get("enum").is_some()) {
            assert_eq!(words(&property["enum"]), offered(&format!("{prefix}{key} = 'x'")));
        }
    }
    assert_eq!(words(&schema["properties"]["lints"]["additionalProperties"]["enum"]), offered("lints.a = 'x'"));
    assert_eq!(words(&schema["definitions"]["field"]["properties"]["crc"]["examples"]), Crc::names().collect());
}
