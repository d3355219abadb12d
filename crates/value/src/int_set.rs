//! Sets of integers: the values, sizes and characters that a constraint allows.

use std::fmt;

use crate::Int;

/// One end of a range.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Limit {
    Min,
    At(Int),
    Max,
}

impl Limit {
    pub fn finite(&self) -> Option<&Int> {
        match self {
            Limit::At(number) => Some(number),
            _ => None,
        }
    }

    fn plus(&self, step: i8) -> Limit {
        self.finite().map_or_else(|| self.clone(), |number| Limit::At(number + step))
    }
}

/// Inclusive ranges in order, none touching the next.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct IntSet(Vec<(Limit, Limit)>);

impl IntSet {
    pub fn all() -> IntSet {
        IntSet::range(Limit::Min, Limit::Max)
    }

    pub fn naturals() -> IntSet {
        IntSet::at_least(0)
    }

    pub fn at_least(low: impl Into<Int>) -> IntSet {
        IntSet::range(Limit::At(low.into()), Limit::Max)
    }

    pub fn range(low: Limit, high: Limit) -> IntSet {
        let is_empty = low > high || low == Limit::Max || high == Limit::Min;
        IntSet(if is_empty { Vec::new() } else { vec![(low, high)] })
    }

    pub fn between(low: impl Into<Int>, high: impl Into<Int>) -> IntSet {
        IntSet::range(Limit::At(low.into()), Limit::At(high.into()))
    }

    pub fn single(number: impl Into<Int>) -> IntSet {
        let number = number.into();
        IntSet::between(number.clone(), number)
    }

    pub fn union_of(sets: impl IntoIterator<Item = IntSet>) -> IntSet {
        let mut ranges: Vec<_> = sets.into_iter().flat_map(|set| set.0).collect();
        ranges.sort_unstable();
        ranges.dedup_by(|(low, high), (_, kept_high)| {
            let touches = *low <= kept_high.plus(1);
            if touches && high > kept_high {
                std::mem::swap(high, kept_high);
            }
            touches
        });
        IntSet(ranges)
    }

    pub fn intersection(&self, other: &IntSet) -> IntSet {
        let (mut left, mut right) = (0, 0);
        let mut shared = Vec::new();
        while let (Some(a), Some(b)) = (self.0.get(left), other.0.get(right)) {
            let (low, high) = ((&a.0).max(&b.0), (&a.1).min(&b.1));
            if low <= high {
                shared.push((low.clone(), high.clone()));
            }
            if a.1 < b.1 { left += 1 } else { right += 1 }
        }
        IntSet(shared)
    }

    pub fn without(&self, other: &IntSet) -> IntSet {
        let lows = std::iter::once(Limit::Min).chain(other.0.iter().map(|(_, high)| high.plus(1)));
        let highs = other.0.iter().map(|(low, _)| low.plus(-1)).chain([Limit::Max]);
        self.intersection(&IntSet::union_of(lows.zip(highs).map(|(low, high)| IntSet::range(low, high))))
    }

    /// The one range from the least to the greatest.
    pub fn hull(&self) -> IntSet {
        match (self.0.first(), self.0.last()) {
            (Some((low, _)), Some((_, high))) => IntSet::range(low.clone(), high.clone()),
            _ => IntSet::default(),
        }
    }

    /// Each number times `factor`, which must be positive, with the gaps between them filled.
    pub fn scaled(&self, factor: u32) -> IntSet {
        self.map_ends(|number| number * factor)
    }

    pub fn shifted(&self, step: &Int) -> IntSet {
        self.map_ends(|number| number + step)
    }

    fn map_ends(&self, map: impl Fn(&Int) -> Int) -> IntSet {
        let end = |limit: &Limit| limit.finite().map_or_else(|| limit.clone(), |number| Limit::At(map(number)));
        IntSet(self.0.iter().map(|(low, high)| (end(low), end(high))).collect())
    }

    pub fn ranges(&self) -> &[(Limit, Limit)] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn is_subset_of(&self, other: &IntSet) -> bool {
        self.intersection(other) == *self
    }

    pub fn contains(&self, number: &Int) -> bool {
        let below = |limit: &Limit| limit.finite().map_or(*limit == Limit::Min, |limit| limit < number);
        let candidate = match &self.0[..] {
            [only] => Some(only).filter(|(_, high)| !below(high)),
            ranges => ranges.get(ranges.partition_point(|(_, high)| below(high))),
        };
        candidate.is_some_and(|(low, _)| low.finite().is_none_or(|low| low <= number))
    }

    /// `None` if the set is empty or has no least.
    pub fn min(&self) -> Option<&Int> {
        self.0.first()?.0.finite()
    }

    pub fn max(&self) -> Option<&Int> {
        self.0.last()?.1.finite()
    }

    pub fn only(&self) -> Option<&Int> {
        self.min().filter(|&min| Some(min) == self.max())
    }

    /// The member nearest to `target`.
    pub fn nearest(&self, target: &Int) -> Option<Int> {
        use crate::int_ops::Abs;
        let clamped = self.0.iter().map(|(low, high)| {
            let raised = low.finite().map_or(target, |low| low.max(target));
            high.finite().map_or(raised, |high| high.min(raised))
        });
        clamped.min_by_key(|&number| (number - target).abs()).cloned()
    }

    /// Written as in a FROM constraint.
    pub fn as_alphabet(&self) -> String {
        self.written(|code| match u32::try_from(code).ok().and_then(char::from_u32) {
            Some(character) if character.is_ascii_graphic() || character == ' ' => {
                crate::Value::Text(character.into()).to_string()
            }
            _ => format!("U+{code:04X}"),
        })
    }

    fn written(&self, number: impl Fn(&Int) -> String) -> String {
        const SHOWN: usize = 12;
        let end = |limit: &Limit| match limit {
            Limit::Min => "MIN".to_owned(),
            Limit::At(at) => number(at),
            Limit::Max => "MAX".to_owned(),
        };
        let range =
            |(low, high): &(Limit, Limit)| if low == high { end(low) } else { format!("{}..{}", end(low), end(high)) };
        let mut parts: Vec<String> = self.0.iter().take(SHOWN).map(range).collect();
        if self.0.len() > SHOWN {
            parts.push(format!("and {} more", self.0.len() - SHOWN));
        }
        if parts.is_empty() { "nothing".to_owned() } else { parts.join(" | ") }
    }
}

impl fmt::Display for IntSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.written(Int::to_string))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn algebra() {
        let set =
            IntSet::union_of([IntSet::between(5, 9), IntSet::single(1), IntSet::between(2, 3), IntSet::at_least(20)]);
        assert_eq!(set.to_string(), "1..3 | 5..9 | 20..MAX");
        assert_eq!(IntSet::all().without(&set).to_string(), "MIN..0 | 4 | 10..19");
        assert_eq!(set.intersection(&IntSet::between(3, 20)).to_string(), "3 | 5..9 | 20");
        assert_eq!(set.nearest(&Int::from(16)), Some(Int::from(20)));
        assert!(set.contains(&Int::from(9)) && !set.contains(&Int::from(4)));
    }
}
