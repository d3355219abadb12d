//! The types whose values are text.

use crate::IntSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Charset {
    Numeric,
    Printable,
    Visible,
    Ia5,
    Bmp,
    Universal,
    Utf8,
    Teletex,
    Videotex,
    Graphic,
    General,
    ObjectDescriptor,
    UtcTime,
    GeneralizedTime,
    Time,
    Date,
    TimeOfDay,
    DateTime,
    Duration,
    OidIri,
    RelativeOidIri,
}

/// Each type's keyword and universal tag number (X.680 8.6).
const TYPES: [(&str, Charset, u64); 23] = [
    ("ObjectDescriptor", Charset::ObjectDescriptor, 7),
    ("UTF8String", Charset::Utf8, 12),
    ("TIME", Charset::Time, 14),
    ("NumericString", Charset::Numeric, 18),
    ("PrintableString", Charset::Printable, 19),
    ("TeletexString", Charset::Teletex, 20),
    ("T61String", Charset::Teletex, 20),
    ("VideotexString", Charset::Videotex, 21),
    ("IA5String", Charset::Ia5, 22),
    ("UTCTime", Charset::UtcTime, 23),
    ("GeneralizedTime", Charset::GeneralizedTime, 24),
    ("GraphicString", Charset::Graphic, 25),
    ("VisibleString", Charset::Visible, 26),
    ("ISO646String", Charset::Visible, 26),
    ("GeneralString", Charset::General, 27),
    ("UniversalString", Charset::Universal, 28),
    ("BMPString", Charset::Bmp, 30),
    ("DATE", Charset::Date, 31),
    ("TIME-OF-DAY", Charset::TimeOfDay, 32),
    ("DATE-TIME", Charset::DateTime, 33),
    ("DURATION", Charset::Duration, 34),
    ("OID-IRI", Charset::OidIri, 35),
    ("RELATIVE-OID-IRI", Charset::RelativeOidIri, 36),
];

impl Charset {
    pub fn from_keyword(keyword: &str) -> Option<Charset> {
        TYPES.iter().find(|(name, ..)| *name == keyword).map(|&(_, charset, _)| charset)
    }

    fn row(self) -> (&'static str, u64) {
        TYPES.iter().find(|(_, charset, _)| *charset == self).map_or(("", 0), |&(name, _, tag)| (name, tag))
    }

    pub fn keyword(self) -> &'static str {
        self.row().0
    }

    pub fn universal_tag(self) -> u64 {
        self.row().1
    }

    /// The octets of a character where all take the same number: X.691's known-multiplier types.
    pub fn octets_per_character(self) -> Option<u32> {
        match self {
            Charset::Numeric | Charset::Printable | Charset::Visible | Charset::Ia5 => Some(1),
            Charset::UtcTime | Charset::GeneralizedTime => Some(1),
            Charset::Bmp => Some(2),
            Charset::Universal => Some(4),
            _ => None,
        }
    }

    pub fn is_time(self) -> bool {
        use Charset::*;
        matches!(self, UtcTime | GeneralizedTime | Time | Date | TimeOfDay | DateTime | Duration)
    }

    /// The characters' codes, as inclusive ranges in order.
    pub fn ranges(self) -> &'static [(u32, u32)] {
        use Charset::*;
        match self {
            Numeric => &[(32, 32), (48, 57)],
            Printable => &[(32, 32), (39, 41), (43, 58), (61, 61), (63, 63), (65, 90), (97, 122)],
            Visible | UtcTime | GeneralizedTime | Time | Date | TimeOfDay | DateTime | Duration => &[(32, 126)],
            Ia5 => &[(0, 127)],
            // Their octets are shown as Latin-1, which keeps every one; escape sequences are not interpreted.
            Teletex | Videotex | Graphic | General | ObjectDescriptor => &[(0, 255)],
            Bmp => &[(0, 0xFFFF)],
            Universal => &[(0, u32::MAX)],
            Utf8 | OidIri | RelativeOidIri => &[(0, 0x10_FFFF)],
        }
    }

    pub fn contains(self, character: char) -> bool {
        self.ranges().iter().any(|&(low, high)| (low..=high).contains(&u32::from(character)))
    }

    pub fn alphabet(self) -> IntSet {
        IntSet::union_of(self.ranges().iter().map(|&(low, high)| IntSet::between(low, high)))
    }
}
