//! The commands give the JSON that the first release gave. It may gain members, and nothing else may change.

use std::path::Path;

use serde_json::Value;

use crate::run;

fn is_kept(old: &Value, new: &Value) -> bool {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => {
            old.iter().all(|(key, old)| new.get(key).is_some_and(|new| is_kept(old, new)))
        }
        (Value::Array(old), Value::Array(new)) => {
            old.len() == new.len() && old.iter().zip(new).all(|(old, new)| is_kept(old, new))
        }
        _ => old == new,
    }
}

#[test]
fn the_recorded_calls_print_what_they_did() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../test-data");
    let recorded = std::fs::read_to_string(folder.join("released/commands.jsonl")).unwrap();
    for line in recorded.lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let args: Vec<&str> = case["call"].as_array().unwrap().iter().map(|arg| arg.as_str().unwrap()).collect();
        let (status, out, said) = run(&folder, &args);
        let printed: Value =
            serde_json::Deserializer::from_str(&out).into_iter::<Value>().map(Result::unwrap).collect();
        assert!(case["status"] == status && is_kept(&case["prints"], &printed), "{args:?}\n{out}{said}");
    }
    assert!(recorded.lines().count() > 20);
}
