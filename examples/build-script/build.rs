fn main() -> Result<(), asnlens_codegen::Error> {
    asnlens_codegen::Generator::new(["../../test-data/spacecraft"]).only("PrimaryHeader").build("packets")
}
