//! Generated Rust beside hand-written code, rasn, the X.509 crates, and the instruction counts of asn1scc's C.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::{Bench, row};
use crate::project_root;

/// Each packet with a fifth of the instructions that asn1scc's C takes for it.
const PACKETS: [(&str, u64); 2] = [("TC-CCSDS-Packet", 700), ("TM-CCSDS-Packet", 800)];
/// What is counted, the program's word for it, and callgrind's further options. The target is not for the last.
const JOBS: [(&str, &str, &[&str]); 3] = [
    ("encode", "encode", &[]),
    ("decode", "decode", &["--toggle-collect=acn::counted*"]),
    ("decode and free", "decode", &[]),
];
const ROUNDS: usize = 100;

struct Codecs<'a> {
    bench: &'a Bench,
    /// The workspace of the programs that are measured.
    folder: PathBuf,
    /// Where they expect the generated crates.
    scratch: PathBuf,
}

/// What the command printed, both results and remarks.
fn printed(command: &mut Command) -> Result<String> {
    let output = command.stdin(Stdio::null()).output().with_context(|| format!("{command:?} did not start"))?;
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    ensure!(output.status.success(), "{command:?} failed:\n{text}");
    Ok(text)
}

pub fn run(bench: &Bench) -> Result<()> {
    let root = project_root();
    let codecs = Codecs { bench, folder: root.join("xtask/codecs"), scratch: root.join("target/bench") };
    codecs.generate("frames", &[codecs.folder.join("acn")], &["Frame"])?;
    codecs.generate_case("pusc", "acn-real/pusc-mission", &PACKETS.map(|(name, _)| name))?;
    codecs.generate_case("cam", "standard/etsi-cam-denm", &["CAM"])?;
    codecs.generate_case("lte", "standard/lte-rrc", &["RRCConnectionReconfiguration"])?;
    codecs.generate_certificates()?;
    codecs.build_costs()?;
    printed(codecs.cargo("build").args(["--package", "uper", "--package", "certificates"]))?;

    for (what, ours, peer) in codecs.times("acn")? {
        let what = format!("{what}, {ours:.1} ns, to by hand");
        row(&what, format!("{:.2}", ours / peer), "at most 1.5");
    }
    for (what, ours, peer) in codecs.times("uper")? {
        let what = format!("{what}, {ours:.0} ns, times as fast as rasn");
        row(&what, format!("{:.1}", peer / ours), "at least 5");
    }
    for ((what, ours, peer), goal) in codecs.times("certificates")?.into_iter().zip(["at least 1", "at least 1.5"]) {
        row(&format!("{what}, {ours:.0} ns, times as fast"), format!("{:.1}", peer / ours), goal);
    }
    codecs.instructions()
}

impl Codecs<'_> {
    fn cargo(&self, task: &str) -> Command {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args([task, "--release", "--quiet"]).current_dir(&self.folder);
        cargo.env("CORPUS", &self.bench.corpus).env("CARGO_TARGET_DIR", self.scratch.join("target"));
        cargo
    }

    fn program(&self, name: &str) -> PathBuf {
        self.scratch.join("target/release").join(name)
    }

    fn generate(&self, name: &str, files: &[PathBuf], types: &[&str]) -> Result<()> {
        let mut generate = Command::new(&self.bench.binary);
        generate.args(["gen", "--crate", "--out"]).arg(self.scratch.join(name));
        printed(generate.args(types.iter().flat_map(|name| ["--type", name])).args(files)).map(drop)
    }

    /// Also writes the valid messages of each type.
    fn generate_case(&self, name: &str, case: &str, types: &[&str]) -> Result<()> {
        let case = self.bench.corpus.join(case);
        let about: Value = serde_json::from_str(&std::fs::read_to_string(case.join("case.json"))?)?;
        let files = about["files"].as_array().into_iter().flatten().filter_map(|file| Some(case.join(file.as_str()?)));
        // One case names a folder that the corpus lacks.
        self.generate(name, &files.filter(|file| file.exists()).collect::<Vec<_>>(), types)?;
        let vectors = std::fs::read_to_string(case.join("vectors.jsonl"))?;
        let vectors = vectors.lines().map(serde_json::from_str).collect::<Result<Vec<Value>, _>>()?;
        for name in types {
            let is_own =
                |vector: &&Value| vector["type"].as_str().is_some_and(|own| own.ends_with(&format!(".{name}")));
            let valid = vectors.iter().filter(is_own).filter(|vector| vector.get("value").is_some());
            let lines: String = valid.filter_map(|vector| Some(format!("{}\n", vector["hex"].as_str()?))).collect();
            std::fs::write(self.scratch.join(format!("{name}.hex")), lines)?;
        }
        Ok(())
    }

    /// Also writes the system's certificates.
    fn generate_certificates(&self) -> Result<()> {
        let mut generate = Command::new(&self.bench.binary);
        generate
            .args(["gen", "--crate", "--rules", "der", "--type", "Certificate", "--out"])
            .arg(self.scratch.join("pkix"));
        printed(generate.arg(self.bench.corpus.join("standard/pkix-rfc5280")))?;
        let in_hex = "import glob, ssl\nfor path in sorted(glob.glob('/etc/ssl/certs/*.pem')): \
                      print(ssl.PEM_cert_to_DER_cert(open(path).read()).hex())";
        let lines = printed(Command::new("python3").args(["-c", in_hex]))?;
        Ok(std::fs::write(self.scratch.join("Certificate.hex"), lines)?)
    }

    /// The codecs are generic or inline, so they are compiled where they are used.
    fn build_costs(&self) -> Result<()> {
        printed(self.cargo("clean").args(["--package", "pusc", "--package", "acn"]))?;
        let start = Instant::now();
        printed(self.cargo("build").args(["--package", "acn"]))?;
        row("PUS-C packets: release build, with their use", format!("{:.0} s", start.elapsed().as_secs_f64()), "");
        let lines =
            |file: &str| std::fs::read_to_string(self.scratch.join("pusc/src").join(file)).map(|it| it.lines().count());
        row("PUS-C packets: lines of types and codecs", (lines("types.rs")? + lines("codec.rs")?).to_string(), "");
        match machine_code(&self.program("acn"), "pusc") {
            Ok(bytes) => row("PUS-C packets: machine code", format!("{} kB", bytes / 1000), ""),
            Err(error) => println!("the machine code was not measured; install binutils: {error}"),
        }
        Ok(())
    }

    /// What was timed, and the nanoseconds of generated code and of its peer.
    fn times(&self, program: &str) -> Result<Vec<(String, f64, f64)>> {
        let time = |line: &str| match line.split('\t').collect::<Vec<_>>()[..] {
            [what, ours, peer] => Some((what.to_owned(), ours.parse().ok()?, peer.parse().ok()?)),
            _ => None,
        };
        let text = printed(Command::new(self.program(program)).arg(&self.scratch))?;
        text.lines().map(|line| time(line).with_context(|| format!("{program} printed: {line}"))).collect()
    }

    /// The difference between no rounds and many leaves out start-up.
    fn instructions(&self) -> Result<()> {
        if let Err(error) = printed(Command::new("valgrind").arg("--version")) {
            println!("instructions were not counted; install valgrind: {error}");
            return Ok(());
        }
        for ((name, budget), (what, job, options)) in
            PACKETS.into_iter().flat_map(|packet| JOBS.map(|job| (packet, job)))
        {
            let count = |rounds: usize| -> Result<u64> {
                let mut callgrind = Command::new("valgrind");
                let out = format!("--callgrind-out-file={}", self.scratch.join("callgrind.out").display());
                callgrind.args(["--tool=callgrind", &out]).args(options).arg(self.program("acn")).arg(&self.scratch);
                let text = printed(callgrind.args([name, job, &rounds.to_string()]))?;
                let total = text.lines().find_map(|line| line.split_once("Collected :")?.1.trim().parse().ok());
                total.with_context(|| format!("callgrind gave no total:\n{text}"))
            };
            let messages = std::fs::read_to_string(self.scratch.join(format!("{name}.hex")))?.lines().count();
            let each = (count(ROUNDS)? - count(0)?) / (ROUNDS * messages) as u64;
            let target = if what.ends_with("free") { String::new() } else { budget.to_string() };
            row(&format!("{name} ({messages}): instructions to {what}"), each.to_string(), &target);
        }
        Ok(())
    }
}

/// The bytes of the functions whose names mention the crate.
fn machine_code(program: &Path, name: &str) -> Result<u64> {
    let symbols = printed(Command::new("nm").args(["--print-size", "--demangle", "--radix=d"]).arg(program))?;
    let own = symbols.lines().filter(|line| line.contains(&format!("{name}::")));
    Ok(own.filter_map(|line| line.split(' ').nth(1)?.parse::<u64>().ok()).sum())
}
