//! Damaged recordings, and captures beside tshark.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};
use wait4::Wait4;

use super::batch::measure;
use super::client::{Client, uri};
use super::{Bench, megabytes, millis, percentile, row};

const PACKETS: usize = 2_000_000;
const CAPTURED_MESSAGES: usize = 100_000;
const CRC: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_IBM_3740);

/// A CCSDS header, six octets of data and a CRC: 14 bytes.
const SCHEMA: [(&str, &str); 3] = [
    (
        "m.asn",
        "M DEFINITIONS AUTOMATIC TAGS ::= BEGIN
        Packet ::= SEQUENCE { apid INTEGER (0..2047), count INTEGER (0..16383), time INTEGER (0..4294967295), level INTEGER (0..4095) }
        END",
    ),
    (
        "m.acn",
        "M DEFINITIONS ::= BEGIN
        Packet [post-encoding-function seal, post-decoding-validator seal] {
            version NULL [pattern '00000'B], apid [], grouping NULL [pattern '11'B], count [],
            length NULL [pattern '0000'H, save-position], time [], level [encoding pos-int, size 16],
            crc NULL [pattern '0000'H, save-position] }
        END",
    ),
    (
        "asnlens.toml",
        "functions.seal = [{ field = 'length', length = 'octets', after = 'length', add = -1 }, { field = 'crc', crc = 'CRC-16/IBM-3740' }]",
    ),
];

pub fn run(bench: &Bench) -> Result<()> {
    recordings(bench)?;
    capture(bench)?;
    guess(bench)
}

/// In `damaged_percent` of the packets a bit is flipped, the end is cut off, or noise takes their place.
fn recording(damaged_percent: u32) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut bytes = Vec::new();
    for count in (0..16384u16).cycle().take(PACKETS) {
        let words = [random.u16(..2048), 0xC000 | count, 7, random.u16(..), random.u16(..), random.u16(..4096)];
        let mut packet: Vec<u8> = words.iter().flat_map(|word| word.to_be_bytes()).collect();
        packet.extend(CRC.checksum(&packet).to_be_bytes());
        if random.u32(..100) < damaged_percent {
            let at = random.usize(1..packet.len());
            match random.u8(..3) {
                0 => packet[at] ^= 1 << random.u8(..8),
                1 => packet.truncate(at),
                _ => random.fill(&mut packet),
            }
        }
        bytes.extend(packet);
    }
    bytes
}

fn recordings(bench: &Bench) -> Result<()> {
    let project = bench.scratch.join("recording");
    std::fs::create_dir_all(&project)?;
    SCHEMA.iter().try_for_each(|(name, text)| std::fs::write(project.join(name), text))?;
    let median = |bytes: &[u8], status: i32| -> Result<Duration> {
        let times = (0..5).map(|_| Ok(resync(bench, &project, bytes, 1, status)?.0));
        Ok(percentile(times.collect::<Result<_>>()?, 50))
    };
    let rate = |time: Duration| format!("{:.2} million/s", PACKETS as f64 / time.as_secs_f64() / 1e6);
    let damaged = recording(1);
    row("--resync to JSON: clean packets of 14 bytes", rate(median(&recording(0), 0)?), "at least 1");
    row("--resync to JSON: 1% of them damaged", rate(median(&damaged, 1)?), "at least half of that");
    for size in [4_000_000, 16_000_000] {
        let mut noise = vec![0; size];
        fastrand::Rng::with_seed(2).fill(&mut noise);
        let speed = format!("{:.1} MB/s", size as f64 / median(&noise, 1)?.as_secs_f64() / 1e6);
        row(&format!("--resync: {} of noise", megabytes(size as u64)), speed, "the same for both");
    }
    let peak = resync(bench, &project, &damaged[..1_000_000], 1000, 1)?.1;
    row("--resync: peak memory for 1 GB from a pipe", megabytes(peak), "50 MB");
    Ok(())
}

/// Pipes `bytes` to the command so many times. Returns the wall time and the peak memory.
fn resync(bench: &Bench, project: &Path, bytes: &[u8], times: usize, status: i32) -> Result<(Duration, u64)> {
    let mut command = Command::new(&bench.binary);
    command.args(["decode", "--type", "Packet", "--resync", "--binary", "--format", "json"]).arg(project);
    let start = Instant::now();
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
    let mut pipe = child.stdin.take().context("the command has no stdin")?;
    (0..times).try_for_each(|_| pipe.write_all(bytes))?;
    let peak = peak_memory(child.id());
    drop(pipe);
    let usage = child.wait4()?;
    ensure!(usage.status.code() == Some(status), "{command:?} ended with {}", usage.status);
    Ok((start.elapsed(), peak.unwrap_or(usage.rusage.maxrss)))
}

/// Linux's own figure for a live process, which leaves out what the parent held before the program started.
fn peak_memory(process: u32) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?;
    Some(kibibytes.parse::<u64>().ok()? * 1024)
}

/// The messages of a type in the corpus's vectors that have a value.
fn vectors(folder: &Path, type_name: &str) -> Result<Vec<String>> {
    let mut messages = Vec::new();
    for line in std::fs::read_to_string(folder.join("vectors.jsonl"))?.lines() {
        let vector: Value = serde_json::from_str(line)?;
        if vector["type"].as_str().is_some_and(|name| name.ends_with(type_name)) && vector.get("value").is_some() {
            messages.extend(vector["hex"].as_str().map(str::to_owned));
        }
    }
    ensure!(!messages.is_empty(), "{} has no vectors of {type_name}", folder.display());
    Ok(messages)
}

/// Wireshark's `text2pcap` wraps the corpus's NGAP messages in SCTP, and both tools decode that capture to JSON.
fn capture(bench: &Bench) -> Result<()> {
    let schema = bench.corpus.join("standard/ngap");
    let dump_line = |hex: &String| {
        let pairs: Vec<&str> = (0..hex.len()).step_by(2).map(|at| &hex[at..at + 2]).collect();
        format!("000000 {}\n", pairs.join(" "))
    };
    let dump: String = vectors(&schema, "NGAP-PDU")?.iter().cycle().take(CAPTURED_MESSAGES).map(dump_line).collect();
    let text = bench.scratch.join("ngap.txt");
    let pcap = bench.scratch.join("ngap.pcapng");
    std::fs::write(&text, dump)?;
    if let Err(error) = measure(Command::new("text2pcap").args(["-S", "38412,38412,60"]).arg(&text).arg(&pcap), 1) {
        println!("captures were not measured; install Debian's `tshark`: {error}");
        return Ok(());
    }
    let mut ours = Command::new(&bench.binary);
    ours.args(["decode", "--type", "NGAP-PDU", "--rules", "aper", "--format", "json", "--input"])
        .arg(&pcap)
        .arg(&schema);
    let time = measure(&mut ours, 5)?.0;
    let peer = measure(Command::new("tshark").args(["-T", "json", "-r"]).arg(&pcap), 1)?.0;
    row(&format!("NGAP: a capture of {CAPTURED_MESSAGES} messages to JSON"), millis(time), "");
    let ratio = format!("{:.1}", peer.div_duration_f64(time));
    row(&format!("NGAP: times as fast as tshark -T json ({})", millis(peer)), ratio, "at least 5");
    list(bench, &schema, &pcap)
}

/// The capture as the editor lists it. The client asks for rows as often as the extension does.
fn list(bench: &Bench, schema: &Path, capture: &Path) -> Result<()> {
    let mut client = Client::start(&bench.binary, schema)?;
    let start = Instant::now();
    let opened =
        client.request("asnlens/openList", json!({ "type": "NGAP-PDU", "rules": "aper", "file": uri(capture) }))?;
    let mut first_rows = None;
    let total = loop {
        let listed = client.request("asnlens/rows", json!({ "id": opened["id"], "count": 100 }))?;
        if listed["total"].as_u64() >= Some(100) {
            first_rows.get_or_insert(start.elapsed());
        }
        if listed["summary"].is_string() {
            break listed["total"].as_u64();
        }
        std::thread::sleep(Duration::from_millis(120));
    };
    ensure!(total == Some(CAPTURED_MESSAGES as u64), "the list has {total:?} rows");
    row("NGAP: the editor's list of them, first 100 rows", millis(first_rows.unwrap_or_default()), "1,000 ms");
    row("NGAP: the whole list", millis(start.elapsed()), "");
    row("NGAP: peak memory of the server", megabytes(client.finish()?), "300 MB");
    Ok(())
}

fn guess(bench: &Bench) -> Result<()> {
    let schema = bench.corpus.join("standard/nr-rrc");
    let longest = vectors(&schema, "")?.into_iter().max_by_key(String::len).unwrap_or_default();
    let time = measure(Command::new(&bench.binary).args(["decode", "--guess", "--hex", &longest]).arg(&schema), 5)?.0;
    row(&format!("NR RRC: --guess for a message of {} bytes", longest.len() / 2), millis(time), "1,000 ms");
    Ok(())
}
