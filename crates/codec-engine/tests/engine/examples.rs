use asnlens_codec_engine::Rules;

use crate::support::{Schema, test_data};

#[test]
fn each_sample_and_its_value_give_each_other() {
    let mut count = 0;
    for folder in ["spacecraft", "parameter-load"] {
        for entry in test_data(folder).join("samples").read_dir().unwrap() {
            let path = entry.unwrap().path();
            if path.extension().unwrap() != "hex" {
                continue;
            }
            let name = match &path.file_name().unwrap().to_str().unwrap()[..2] {
                _ if folder == "parameter-load" => "ParameterLoad",
                "tm" => "TelemetryPacket",
                _ => "TelecommandPacket",
            };
            let ty = Schema::load(folder).under(name, Rules::Acn);
            let (bytes, value) = (
                std::fs::read_to_string(&path).unwrap(),
                std::fs::read_to_string(path.with_extension("json")).unwrap(),
            );
            assert_eq!(ty.encode(&value), Ok(bytes.split_whitespace().collect()), "{path:?}");
            assert_eq!(ty.decoded(&bytes).value, ty.codec().read_value(&ty.schema.0, &value).ok(), "{path:?}");
            count += 1;
        }
    }
    assert_eq!(count, 7);
}
