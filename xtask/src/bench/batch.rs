//! Whole commands: checking, and decoding a stream.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use wait4::Wait4;

use super::{Bench, megabytes, millis, percentile, row};

const RUNS: usize = 41;
const OUR_MESSAGES: usize = 500_000;
const PEER_MESSAGES: usize = 20_000;

/// Prints the seconds that decoding and writing JSON take, without start-up or compiling the schema.
const ASN1TOOLS: &str = "
import asn1tools, sys, time
schema, name, stream = sys.argv[1:]
uper, jer = (asn1tools.compile_files(schema, codec) for codec in ('uper', 'jer'))
lines = open(stream).read().split()
start = time.perf_counter()
for line in lines:
    jer.encode(name, uper.decode(name, bytes.fromhex(line)))
print(time.perf_counter() - start)
";

/// The median wall time, and the peak memory.
pub fn measure(command: &mut Command, runs: usize) -> Result<(Duration, u64)> {
    measure_ending_with(0, command, runs)
}

pub fn measure_ending_with(status: i32, command: &mut Command, runs: usize) -> Result<(Duration, u64)> {
    let (mut times, mut peak) = (Vec::new(), 0);
    for _ in 0..runs {
        let start = Instant::now();
        let usage = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn()?.wait4()?;
        times.push(start.elapsed());
        ensure!(usage.status.code() == Some(status), "{command:?} did not end with status {status}");
        peak = peak.max(usage.rusage.maxrss);
    }
    Ok((percentile(times, 50), peak))
}

pub fn run(bench: &Bench) -> Result<()> {
    let check =
        |path: &Path, runs| measure(Command::new(&bench.binary).args(["check", "--format", "json"]).arg(path), runs);
    let (time, peak) = check(&bench.corpus.join("schemas/pusc"), RUNS)?;
    row("PUS-C: cold check", millis(time), "100 ms");
    row("PUS-C: peak memory of the check", megabytes(peak), "100 MB");

    let (lte, nr) = (
        bench.corpus.join("standard/lte-rrc/rrc_14_4_0.asn"),
        bench.corpus.join("standard/nr-rrc/NR-RRC-Definitions.asn"),
    );
    let per_line = |time: Duration, path: &Path| -> Result<f64> {
        Ok(time.as_secs_f64() * 1e6 / std::fs::read_to_string(path)?.lines().count() as f64)
    };
    // They take turns, so that a slow spell of the machine falls on both.
    let turns = (0..RUNS).map(|_| Ok((check(&lte, 1)?.0, check(&nr, 1)?.0)));
    let (lte_times, nr_times) = turns.collect::<Result<(Vec<_>, Vec<_>)>>()?;
    let (lte_time, nr_time, nr_peak) = (percentile(lte_times, 50), percentile(nr_times, 50), check(&nr, 3)?.1);
    row("LTE RRC: cold check", millis(lte_time), "");
    match measure(Command::new("asn1c").args(["-E", "-F"]).arg(&lte), RUNS) {
        Ok((peer, _)) => row(
            &format!("LTE RRC: times as fast as asn1c -E -F ({})", millis(peer)),
            format!("{:.1}", peer.div_duration_f64(lte_time)),
            "at least 3",
        ),
        Err(error) => println!("asn1c was not measured; install Debian's `asn1c`: {error}"),
    }
    row("NR RRC: cold check", millis(nr_time), "");
    row(
        "NR RRC: for each line",
        format!("{:.2} us", per_line(nr_time, &nr)?),
        &format!("LTE's {:.2} us", per_line(lte_time, &lte)?),
    );
    row("NR RRC: peak memory of the check", megabytes(nr_peak), "200 MB");
    decode(bench, &lte)
}

/// The corpus's messages of the LTE type that has the most bytes in it, over and over.
fn decode(bench: &Bench, schema: &Path) -> Result<()> {
    let mut by_type = std::collections::BTreeMap::<String, Vec<String>>::new();
    for line in std::fs::read_to_string(schema.with_file_name("vectors.jsonl"))?.lines() {
        let vector: Value = serde_json::from_str(line)?;
        if let (Some(name), Some(hex), Some(_)) = (vector["type"].as_str(), vector["hex"].as_str(), vector.get("value"))
        {
            by_type.entry(name.to_owned()).or_default().push(format!("{hex}\n"));
        }
    }
    let (name, messages) =
        by_type.iter().max_by_key(|(_, messages)| messages.concat().len()).context("the corpus has no LTE vectors")?;
    let bare_name = name.rsplit('.').next().unwrap_or(name);
    let stream = |count: usize| {
        let path = bench.scratch.join(format!("lte-{count}.hex"));
        std::fs::write(&path, messages.iter().cycle().take(count).map(String::as_str).collect::<String>())
            .map(|()| path)
    };
    let mut ours = Command::new(&bench.binary);
    ours.args(["decode", "--lines", "--format", "json", "--type", name, "--input"])
        .arg(stream(OUR_MESSAGES)?)
        .arg(schema);
    let each = measure(&mut ours, 3)?.0.as_secs_f64() * 1e6 / OUR_MESSAGES as f64;
    let bytes = (messages.concat().len() - messages.len()) / 2 / messages.len();
    row(&format!("LTE RRC: decode a {bare_name} ({bytes} bytes) to JSON"), format!("{each:.2} us"), "");

    let python = std::env::var_os("PYTHON").unwrap_or("python3".into());
    let peer =
        Command::new(python).args(["-c", ASN1TOOLS]).arg(schema).arg(bare_name).arg(stream(PEER_MESSAGES)?).output();
    match peer.ok().and_then(|output| String::from_utf8_lossy(&output.stdout).trim().parse::<f64>().ok()) {
        Some(seconds) => {
            let peer = seconds * 1e6 / PEER_MESSAGES as f64;
            row(
                &format!("LTE RRC: times as fast as asn1tools ({peer:.0} us)"),
                format!("{:.1}", peer / each),
                "at least 30",
            );
        }
        None => {
            println!("asn1tools was not measured; `pip install asn1tools`, and set PYTHON if it is not for python3")
        }
    }
    Ok(())
}
