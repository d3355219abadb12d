//! Random types, and their ASN.1 and ACN.

use fastrand::Rng;

#[derive(Clone, Debug)]
pub enum Shape {
    Boolean,
    Null,
    /// With a `form`, its ACN has a size, a sign and a byte order.
    Integer {
        range: Range,
        form: Option<(u32, bool, bool)>,
    },
    Enumerated {
        items: Vec<String>,
        root: Option<usize>,
    },
    Octets(Range),
    Bits(Range),
    Text {
        size: Range,
        letters: (u8, u8),
        is_terminated: bool,
    },
    List {
        size: Range,
        element: Box<Shape>,
    },
    Containing(Box<Shape>),
    Sequence {
        parts: Vec<Part>,
        root: Option<usize>,
        is_set: bool,
    },
    Choice {
        parts: Vec<Part>,
        root: Option<usize>,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Range {
    pub low: i64,
    pub high: i64,
    pub is_extensible: bool,
}

#[derive(Clone, Debug)]
pub struct Part {
    pub name: String,
    pub shape: Shape,
    pub is_optional: bool,
    pub default: Option<i64>,
    /// Its tag where tags are not automatic, and its code where a field selects it.
    pub tag: u32,
    /// Whether it is an addition that shares version brackets with the one before it.
    pub joins_brackets: bool,
    /// Whether its type is an assignment of its own.
    pub is_named: bool,
    /// Whether, under ACN, an inserted field gives its presence, its size or its alternative.
    pub has_determinant: bool,
    pub is_aligned: bool,
}

pub struct Generator {
    pub rng: Rng,
    pub is_acn: bool,
    pub names: u32,
}

impl Generator {
    pub fn name(&mut self) -> String {
        self.names += 1;
        format!("n{}", self.names)
    }

    fn range(&mut self, lows: std::ops::Range<i64>, spans: &[i64]) -> Range {
        let low = self.rng.i64(lows);
        Range {
            low,
            high: low + spans[self.rng.usize(..spans.len())],
            is_extensible: !self.is_acn && self.rng.u8(..4) == 0,
        }
    }

    fn root(&mut self, len: usize) -> Option<usize> {
        (!self.is_acn && self.rng.bool()).then(|| self.rng.usize(1..=len))
    }

    pub fn part(&mut self, depth: u32) -> Part {
        let shape = self.shape(depth);
        let default = if let Shape::Integer { range, .. } = &shape {
            Some(range.low).filter(|_| self.rng.u8(..4) == 0)
        } else {
            None
        };
        Part {
            name: self.name(),
            shape,
            is_optional: self.rng.u8(..3) == 0,
            default,
            tag: self.names,
            joins_brackets: self.rng.u8(..3) == 0,
            is_named: self.rng.u8(..4) == 0,
            has_determinant: self.rng.bool(),
            is_aligned: self.rng.u8(..10) == 0,
        }
    }

    pub fn structure(&mut self, depth: u32) -> Shape {
        let parts: Vec<Part> = (0..self.rng.usize(1..5)).map(|_| self.part(depth - 1)).collect();
        let root = self.root(parts.len());
        match self.rng.u8(..3) {
            0 => Shape::Choice { parts, root },
            _ => Shape::Sequence { parts, root, is_set: !self.is_acn && self.rng.u8(..5) == 0 },
        }
    }

    pub fn shape(&mut self, depth: u32) -> Shape {
        let size = self.range(0..3, &[0, 1, 2, 3, 6]);
        match self.rng.u8(..if depth == 0 { 9 } else { 14 }) {
            0 => Shape::Boolean,
            1 => Shape::Null,
            2..=4 => {
                let range = self.range(-2..4, &[1, 2, 5, 7, 120, 254, 255, 65_000]);
                let bits = if range.high < 100 { 8 } else { 32 };
                Shape::Integer { range, form: self.rng.bool().then_some((bits, range.low < 0, false)) }
            }
            5 => {
                let items: Vec<String> = (0..self.rng.usize(1..6)).map(|_| self.name()).collect();
                Shape::Enumerated { root: self.root(items.len()), items }
            }
            6 => Shape::Octets(size),
            7 => Shape::Bits(size),
            8 => Shape::Text { size, letters: (b'c', self.rng.u8(b'd'..b'm')), is_terminated: self.rng.bool() },
            9 => Shape::List { size, element: Box::new(self.shape(depth - 1)) },
            10 if !self.is_acn => Shape::Containing(Box::new(self.shape(depth - 1))),
            _ => self.structure(depth),
        }
    }
}

impl std::fmt::Display for Range {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}..{}{}", self.low, self.high, if self.is_extensible { ", ..." } else { "" })
    }
}

/// The texts so far of the assignments that a type needs.
struct Module {
    has_automatic_tags: bool,
    asn1: String,
    acn: String,
}

fn with_marker(mut items: Vec<String>, root: Option<usize>) -> String {
    root.into_iter().for_each(|root| items.insert(root.min(items.len()), "...".to_owned()));
    format!("{{ {} }}", items.join(", "))
}

impl Module {
    /// The ASN.1 type, its ACN properties, and its ACN children.
    fn texts(&mut self, shape: &Shape, selector: Option<&str>) -> (String, Vec<String>, String) {
        let plain = |asn1: String| (asn1, Vec::new(), String::new());
        match shape {
            Shape::Boolean => plain("BOOLEAN".to_owned()),
            Shape::Null => plain("NULL".to_owned()),
            Shape::Integer { range, form } => {
                let properties = form.map(|(bits, is_signed, is_little)| {
                    let order = if is_little && bits > 8 { ", endianness little" } else { "" };
                    format!("size {bits}, encoding {}{order}", if is_signed { "twos-complement" } else { "pos-int" })
                });
                (format!("INTEGER ({range})"), Vec::from_iter(properties), String::new())
            }
            Shape::Enumerated { items, root } => plain(format!("ENUMERATED {}", with_marker(items.clone(), *root))),
            Shape::Octets(size) => plain(format!("OCTET STRING (SIZE ({size}))")),
            Shape::Bits(size) => plain(format!("BIT STRING (SIZE ({size}))")),
            Shape::Text { size, letters: (first, last), is_terminated } => {
                let asn1 = format!("IA5String (SIZE ({size})) (FROM (\"{}\"..\"{}\"))", *first as char, *last as char);
                (
                    asn1,
                    Vec::from_iter(is_terminated.then(|| "encoding ASCII, size null-terminated".to_owned())),
                    String::new(),
                )
            }
            Shape::List { size, element } => {
                let (asn1, properties, children) = self.texts(element, None);
                (
                    format!("SEQUENCE (SIZE ({size})) OF {asn1}"),
                    Vec::new(),
                    format!("{{ [{}] {children} }}", properties.join(", ")),
                )
            }
            Shape::Containing(inner) => plain(format!("OCTET STRING (CONTAINING {})", self.texts(inner, None).0)),
            Shape::Sequence { parts, root, is_set } => {
                self.structure(if *is_set { "SET" } else { "SEQUENCE" }, parts, *root, None)
            }
            Shape::Choice { parts, root } => self.structure("CHOICE", parts, *root, selector),
        }
    }

    fn structure(
        &mut self,
        keyword: &str,
        parts: &[Part],
        root: Option<usize>,
        selector: Option<&str>,
    ) -> (String, Vec<String>, String) {
        let is_sequence = keyword != "CHOICE";
        let mut members: Vec<String> = Vec::new();
        let mut fields = Vec::new();
        for (index, part) in parts.iter().enumerate() {
            let Part { name, tag, .. } = part;
            let id = name.split('-').next().unwrap();
            let is_determined = is_sequence && part.has_determinant;
            let is_selected = is_determined && matches!(part.shape, Shape::Choice { .. });
            let (mut asn1, mut properties, mut children) = self.texts(&part.shape, is_selected.then_some("code"));
            let mut arguments = String::new();
            if part.is_named || is_selected {
                let parameters = if is_selected { "<INTEGER:code>" } else { "" };
                self.asn1 += &format!("T-{id} ::= {asn1}\n");
                self.acn += &format!("T-{id} {parameters} [{}] {children}\n", properties.join(", "));
                (asn1, properties, children) = (format!("T-{id}"), Vec::new(), String::new());
            }
            if is_selected {
                fields.push(format!("kind-{id} INTEGER [size 8, encoding pos-int]"));
                arguments = format!("<kind-{id}>");
            } else if is_determined && matches!(part.shape, Shape::Octets(_) | Shape::List { .. }) {
                fields.push(format!("size-{id} INTEGER [size 4, encoding pos-int]"));
                properties.push(format!("size size-{id}"));
            }
            let presence = match part.default {
                _ if !is_sequence => String::new(),
                Some(default) => format!(" DEFAULT {default}"),
                None => if part.is_optional { " OPTIONAL" } else { "" }.to_owned(),
            };
            if is_determined && presence == " OPTIONAL" {
                fields.push(format!("has-{id} BOOLEAN []"));
                properties.push(format!("present-when has-{id}"));
            }
            properties.extend(selector.map(|selector| format!("present-when {selector}=={tag}")));
            properties.extend(part.is_aligned.then(|| "align-to-next byte".to_owned()));
            fields.push(format!("{name} {arguments} [{}] {children}", properties.join(", ")));
            let tag = if self.has_automatic_tags { String::new() } else { format!("[{tag}] ") };
            let member = format!("{name} {tag}{asn1}{presence}");
            match members
                .last_mut()
                .filter(|_| is_sequence && part.joins_brackets && root.is_some_and(|root| index > root))
            {
                Some(last) => {
                    *last = format!("[[ {}, {member} ]]", last.trim_start_matches("[[ ").trim_end_matches(" ]]"))
                }
                None => members.push(member),
            }
        }
        (format!("{keyword} {}", with_marker(members, root)), Vec::new(), format!("{{ {} }}", fields.join(", ")))
    }
}

impl Shape {
    /// The ASN.1 of a module in which this is `T`, and its ACN if that is wanted.
    pub fn texts(&self, with_acn: bool, has_automatic_tags: bool) -> (String, String) {
        let mut module = Module { has_automatic_tags, asn1: String::new(), acn: String::new() };
        let (asn1, properties, children) = module.texts(self, None);
        let tags = if has_automatic_tags { "AUTOMATIC" } else { "IMPLICIT" };
        let acn = format!("T [{}] {children}\n{}", properties.join(", "), module.acn);
        (
            format!("M DEFINITIONS {tags} TAGS ::= BEGIN\nT ::= {asn1}\n{}", module.asn1),
            if with_acn { acn } else { String::new() },
        )
    }

    /// Whether a value of it says nothing.
    pub fn has_one_value(&self) -> bool {
        match self {
            Shape::Null => true,
            Shape::Integer { range, .. } => range.low == range.high,
            Shape::Enumerated { items, .. } => items.len() == 1,
            Shape::Octets(size) | Shape::Bits(size) | Shape::Text { size, .. } => size.high == 0,
            Shape::List { size, element } => size.high == 0 || (size.low == size.high && element.has_one_value()),
            Shape::Sequence { parts, .. } => parts.iter().all(|part| !part.is_optional && part.shape.has_one_value()),
            Shape::Choice { parts, .. } => parts.len() == 1 && parts[0].shape.has_one_value(),
            Shape::Boolean | Shape::Containing(_) => false,
        }
    }
}
