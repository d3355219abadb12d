//! What earlier runs found out, by the SHA-256 of all that it depends on. The file has a line for each.

use std::io::Write;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;
use sha2::{Digest, Sha256};
use smol_str::SmolStr;

use crate::report::{Assumption, Kind, Proof, TOP_LEVEL};

/// A file that has grown past it starts afresh.
const MAX_BYTES: u64 = 8 << 20;

pub fn key(parts: &[&str]) -> String {
    let digest = parts.iter().fold(Sha256::new(), |digest, part| digest.chain_update(part).chain_update([0xFF]));
    digest.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Tells this build of the prover from any other.
pub fn build() -> Option<String> {
    let program = std::env::current_exe().ok()?;
    let file = program.metadata().ok()?;
    Some(format!("{} {} {:?}", program.display(), file.len(), file.modified().ok()?))
}

#[derive(Default)]
pub struct Cache {
    entries: Mutex<FxHashMap<String, SmolStr>>,
    file: Option<std::fs::File>,
}

impl Cache {
    pub fn open(path: &Path) -> std::io::Result<Cache> {
        path.parent().map(std::fs::create_dir_all).transpose()?;
        if path.metadata().is_ok_and(|file| file.len() > MAX_BYTES) {
            std::fs::remove_file(path)?;
        }
        let file = std::fs::File::options().create(true).append(true).open(path)?;
        let text = std::fs::read(path)?;
        let text = String::from_utf8_lossy(&text);
        let entries = text.lines().filter_map(|line| line.split_once(' '));
        let entries = entries.map(|(key, entry)| (key.to_owned(), entry.into()));
        Ok(Cache { entries: Mutex::new(entries.collect()), file: Some(file) })
    }

    fn entries(&self) -> MutexGuard<'_, FxHashMap<String, SmolStr>> {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn get(&self, key: &str) -> Option<SmolStr> {
        self.entries().get(key).cloned()
    }

    pub fn keep(&self, key: String, entry: &str) {
        let mut entries = self.entries();
        if let Some(mut file) = self.file.as_ref() {
            // What is not kept is only worked out again.
            _ = file.write_all(format!("{key} {entry}\n").as_bytes());
        }
        entries.insert(key, entry.into());
    }

    /// Only a whole proof that rests on no type is kept: its valid conditions of each kind, and its assumptions.
    pub fn keep_proof(&self, key: String, proof: &Proof) {
        if proof.level == TOP_LEVEL && proof.relied.is_empty() {
            let counts = proof.tallies.map(|tally| tally.valid.to_string()).join(",");
            let assumed = Vec::from_iter(proof.assumptions.iter().map(|it| it.name())).join(",");
            self.keep(key, &format!("{counts},{} {assumed} proved", proof.simplified));
        }
    }

    pub fn proof(&self, key: &str, name: &str) -> Option<Proof> {
        let (entry, mut proof) = (self.get(key)?, Proof::new(name));
        let (counts, assumed) = entry.strip_suffix(" proved")?.split_once(' ')?;
        let mut counts = counts.split(',');
        for kind in Kind::ALL {
            proof.tallies[kind as usize].valid = counts.next()?.parse().ok()?;
        }
        proof.simplified = counts.next()?.parse().ok()?;
        proof
            .assumptions
            .extend(Assumption::ALL.into_iter().filter(|it| assumed.split(',').any(|own| own == it.name())));
        Some(proof)
    }
}
