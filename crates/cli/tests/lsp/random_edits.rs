//! However a text came about, its diagnostics are the same.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::client::{Client, Folder};

const EDITED: [&str; 5] = ["telemetry.asn", "telemetry.acn", "common.asn", "ccsds.asn", "ccsds.acn"];
const TYPED: [&str; 16] =
    ["{", "}", "[", "]", "(", ",", "--", "\n", " ", "é𝄞", "9", "X", " OPTIONAL", " size 3", "::=", "END"];

/// SplitMix64.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ (mixed >> 31)) % bound as u64) as usize
    }

    fn span(&mut self, text: &str, longest: usize) -> std::ops::Range<usize> {
        let start = text.floor_char_boundary(self.below(text.len() + 1));
        start..text.floor_char_boundary(start + self.below(longest + 1))
    }
}

fn edit(client: &mut Client, folder: &Folder, random: &mut Random) {
    let name = EDITED[random.below(EDITED.len())];
    let text = client.texts[name].clone();
    let (old, new) = match random.below(8) {
        // Mending keeps the texts near enough to valid for the deeper checks to run.
        0 | 1 => (0..text.len(), folder.read(name)),
        2 => (random.span(&text, 12), String::new()),
        3 => (random.span(&text, 0), text[random.span(&text, 60)].to_owned()),
        _ => (random.span(&text, 1), TYPED[random.below(TYPED.len())].to_owned()),
    };
    client.edit(name, old, &new);
    // The rest arrive in bursts, and cancel the analysis half way.
    if random.below(4) != 0 {
        client.await_verdict(name);
    }
    if random.below(8) == 0 {
        let params = client.at(name, &client.texts[name][random.span(&client.texts[name], 20)]);
        client.request("textDocument/hover", params);
    }
}

/// Unopened files are checked in the order of their names, so news of the last means that all is told.
fn all_diagnostics(client: &mut Client, folder: &Folder, mark: usize) -> BTreeMap<String, Vec<Value>> {
    let missing = format!("Mark{mark}x");
    folder.write("zz.asn", &format!("Zz DEFINITIONS ::= BEGIN A ::= {missing} END"));
    client.report_file("zz.asn", 2);
    client.until("the mark", |client| client.diagnostics("zz.asn").iter().any(|it| it.to_string().contains(&missing)));
    client.heard.clear();
    let names = client.published.keys().filter(|name| *name != "zz.asn" && !client.diagnostics(name).is_empty());
    names.map(|name| (name.clone(), client.diagnostics(name).to_vec())).collect()
}

fn resident_kib(client: &Client) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{}/status", client.server.id())).ok()?;
    status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?.split_whitespace().next()?.parse().ok()
}

/// Gives the server's memory after each round, where the system tells it.
fn compare_with_fresh_starts(rounds: usize, edits_per_round: usize) -> Vec<u64> {
    let folder = Folder::spacecraft();
    let mut client = Client::start(&folder);
    EDITED.iter().for_each(|name| client.open(name, &folder.read(name)));
    let mut random = Random(1);
    let (mut memory, mut compared) = (Vec::new(), 0);
    for round in 0..rounds {
        (0..edits_per_round).for_each(|_| edit(&mut client, &folder, &mut random));
        let edited = all_diagnostics(&mut client, &folder, 2 * round);
        assert!(edited.values().flatten().all(|diagnostic| diagnostic["code"] != "internal-error"), "{edited:#?}");

        let mut fresh = Client::start(&folder);
        client.texts.iter().for_each(|(name, text)| fresh.open(name, text));
        assert_eq!(edited, all_diagnostics(&mut fresh, &folder, 2 * round + 1), "round {round}");
        compared += edited.values().flatten().count();
        memory.extend(resident_kib(&client));
    }
    assert!(compared > rounds, "the edits broke too little to compare");
    memory
}

#[test]
fn after_300_edits_the_diagnostics_equal_a_fresh_start() {
    compare_with_fresh_starts(6, 50);
}

#[test]
#[ignore = "slow: run it with --ignored --nocapture"]
fn after_10000_edits_they_still_do_and_memory_is_flat() {
    let memory = compare_with_fresh_starts(40, 250);
    println!("resident KiB after each 250 edits: {memory:?}");
    let (early, late) = memory.split_at(memory.len() / 2);
    assert!(late.iter().max() <= early.iter().max().map(|most| most + most / 5).as_ref());
}
