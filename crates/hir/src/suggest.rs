//! "Did you mean".

use crate::Name;

/// Many names, of which only some are compared with a wrong one. A slip leaves either the start or the end of a name
/// whole, so the right name is near the wrong one in the order of their starts or in that of their ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Dictionary {
    by_start: Vec<Name>,
    by_end: Vec<Name>,
}

const NEIGHBOURS: usize = 192;

fn folded(name: &str) -> impl DoubleEndedIterator<Item = u8> {
    name.bytes().map(|letter| letter.to_ascii_lowercase())
}

impl Dictionary {
    pub(crate) fn of(mut by_start: Vec<Name>) -> Dictionary {
        by_start.sort_by(|left, right| folded(left).cmp(folded(right)));
        let mut by_end = if by_start.len() > NEIGHBOURS { by_start.clone() } else { Vec::new() };
        by_end.sort_by(|left, right| folded(left).rev().cmp(folded(right).rev()));
        Dictionary { by_start, by_end }
    }

    pub(crate) fn around<'a>(&'a self, wrong: &str) -> impl Iterator<Item = &'a Name> + use<'a> {
        let window = |names: &'a [Name], middle: usize| {
            let start = middle.saturating_sub(NEIGHBOURS / 2).min(names.len().saturating_sub(NEIGHBOURS));
            names[start..].iter().take(NEIGHBOURS)
        };
        let by_start = self.by_start.partition_point(|name| folded(name).lt(folded(wrong)));
        let by_end = self.by_end.partition_point(|name| folded(name).rev().lt(folded(wrong).rev()));
        window(&self.by_start, by_start).chain(window(&self.by_end, by_end))
    }
}

/// The candidates that a slip of the fingers could have turned into `wrong`, nearest first.
pub fn nearest_names<'a>(wrong: &str, candidates: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
    // The distance takes quadratic time, and no real name is this long.
    if wrong.len() > 200 {
        return Vec::new();
    }
    let folded = wrong.to_ascii_lowercase();
    let allowed = (wrong.len() / 3).clamp(1, 4);
    let mut letters = [0_u8; 256];
    folded.bytes().for_each(|letter| letters[usize::from(letter)] += 1);
    let mut near: Vec<(usize, &str)> = candidates
        .into_iter()
        .filter(|candidate| *candidate != wrong && candidate.len().abs_diff(wrong.len()) <= allowed)
        .filter(|candidate| unmatched_letters(&letters, candidate) <= allowed)
        .map(|candidate| (strsim::osa_distance(&folded, &candidate.to_ascii_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed && distance < wrong.len())
        .collect();
    near.sort_unstable();
    near.dedup();
    near.into_iter().map(|(_, candidate)| candidate).collect()
}

/// Each takes an edit of its own, so this rules out most names far sooner than their distance does.
fn unmatched_letters(letters: &[u8; 256], candidate: &str) -> usize {
    let mut left = *letters;
    let is_unmatched = |letter: &u8| {
        let count = &mut left[usize::from(letter.to_ascii_lowercase())];
        std::mem::replace(count, count.saturating_sub(1)) == 0
    };
    candidate.bytes().filter(u8::is_ascii).filter(is_unmatched).count()
}

pub fn nearest_name<'a>(wrong: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    nearest_names(wrong, candidates).first().copied()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slip_at_either_end_is_found_among_thousands() {
        let names = (0..5000).map(|number| Name::from(format!("Packet-{number}-Header")));
        let dictionary = Dictionary::of(names.collect());
        for wrong in ["Qacket-3127-Header", "Packet-3127-Heade", "packet-3127-header"] {
            assert_eq!(nearest_name(wrong, dictionary.around(wrong).map(Name::as_str)), Some("Packet-3127-Header"));
        }
    }
}
