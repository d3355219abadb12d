//! Fuzzes the targets of `crates/fuzz` with libFuzzer, on the stable compiler.

use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::project_root;

const TARGETS: [&str; 6] = ["schema", "message", "value", "hex", "recording", "capture"];
const INSTRUMENTATION: &str = "-Cpasses=sancov-module -Cllvm-args=-sanitizer-coverage-level=3 \
    -Cllvm-args=-sanitizer-coverage-inline-8bit-counters -Cllvm-args=-sanitizer-coverage-pc-table \
    -Cllvm-args=-sanitizer-coverage-trace-compares";
const DEFAULT_OPTIONS: [&str; 5] =
    ["-max_total_time=60", "-timeout=20", "-rss_limit_mb=2048", "-max_len=8192", "-print_final_stats=1"];

/// Arguments that start with `-` are libFuzzer's options, and the others name targets.
pub fn run(args: &[String]) -> Result<()> {
    let (options, named): (Vec<&str>, Vec<&str>) =
        args.iter().map(String::as_str).partition(|arg| arg.starts_with('-'));
    ensure!(named.iter().all(|name| TARGETS.contains(name)), "the targets are {}", TARGETS.join(", "));
    let folder = project_root().canonicalize()?.join("target/fuzz");
    let host = String::from_utf8(Command::new("rustc").args(["--print", "host-tuple"]).output()?.stdout)?;
    // Naming the host as the target keeps the instrumentation out of build scripts. The dev profile keeps overflow checks.
    let mut build = Command::new(env!("CARGO"));
    build.args(["build", "--package", "asnlens-fuzz", "--features", "libfuzzer-sys", "--target", host.trim()]);
    build.arg("--target-dir").arg(&folder).current_dir(project_root());
    build.env("RUSTFLAGS", INSTRUMENTATION).env("CARGO_PROFILE_DEV_OPT_LEVEL", "1");
    ensure!(build.status()?.success(), "the fuzzer could not be built; it needs a C++ compiler");

    for target in TARGETS.into_iter().filter(|target| named.is_empty() || named.contains(target)) {
        let own = folder.join(target);
        std::fs::create_dir_all(own.join("corpus"))?;
        let mut fuzzer = Command::new(folder.join(host.trim()).join("debug/asnlens-fuzz"));
        fuzzer.env("ASNLENS_FUZZ_TARGET", target).current_dir(&own).args(DEFAULT_OPTIONS).args(&options).arg("corpus");
        let status = fuzzer.status().context("the fuzzer did not start")?;
        ensure!(status.success(), "`{target}` has a fault; the input is in {}", own.display());
    }
    Ok(())
}
