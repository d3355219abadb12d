//! Values that are sent as octets: REALs, identifiers, text, and the bits of OER and DER.

use asnlens_codec_engine::Rules;
use asnlens_codec_engine::plan::{Conversion, Count, NodeId, Op, Unit};
use asnlens_hir::{Charset, IntSet};

use super::constraints::{codes, has_only};
use super::encode_items::{Loop, Packed, write_count, write_items, write_octet};
use super::ranged::Ranged;
use super::{Context, Lowered, count, decode_items, named_bits, times};
use crate::ir::Stream::{Counter, Input, Output};
use crate::ir::{Block, ErrorKind, Expr, FieldPath, IntegerType, LocalType, Operation, Place, Primitive, Value};
use crate::model::{MAX_ARCS, Repr, Ty};

/// The longest decimal REAL that is read without an allocator.
const REAL_OCTETS: usize = 400;
/// An arc of 64 bits, or the first two.
const ARC_OCTETS: usize = 10;

/// The octets of a value.
pub struct Contents {
    /// Whether the value has such octets at all.
    pub is_valid: Expr,
    pub octets: Expr,
    /// Whether they lie in memory, as against being made one by one.
    pub is_slice: bool,
}

impl Contents {
    pub fn made(is_valid: Expr, octets: Expr) -> Contents {
        Contents { is_valid, octets, is_slice: false }
    }

    fn length(&self) -> Expr {
        self.octets.clone().apply(if self.is_slice { Operation::Length } else { Operation::Count })
    }
}

/// The octets of each character, unless they are those of UTF-8.
fn character_width(conversion: &Conversion, repr: &Repr) -> Option<usize> {
    conversion.octets_per_character().filter(|_| matches!(repr, Repr::Utf8(_))).map(|width| width as usize)
}

fn is_in_charset(cx: &mut Context<'_>, charset: Charset, text: &Place) -> Expr {
    has_only(cx, text, &IntSet::between(0, u32::from(char::MAX)), &codes(charset.ranges()))
}

/// The count of the octets that a conversion ends in.
fn octets_under<'a>(cx: &Context<'a>, id: NodeId, field: &FieldPath) -> Lowered<&'a Count> {
    match &cx.plan[id].op {
        Op::Converted { inner, .. } => octets_under(cx, *inner, field),
        Op::Items { unit: Unit::Octet, count, .. } => Ok(count),
        _ => field.mismatch(),
    }
}

fn contents(
    cx: &mut Context<'_>,
    code: &mut Block,
    conversion: &Conversion,
    repr: &Repr,
    place: &Place,
    field: &FieldPath,
) -> Lowered<Contents> {
    Ok(match conversion {
        Conversion::Real { .. } => Contents::made(true.into(), Expr::call(Primitive::RealOctets, [place.read()])),
        Conversion::Decimal { .. } => Contents::made(true.into(), Expr::call(Primitive::DecimalOctets, [place.read()])),
        &Conversion::Oid { relative, .. } => {
            let arcs = [place.apply(Operation::AsSlice), relative.into()];
            Contents::made(Expr::call(Primitive::IsOid, arcs.clone()), Expr::call(Primitive::OidOctets, arcs))
        }
        &Conversion::Text(charset) => {
            let is_valid = is_in_charset(cx, charset, place);
            match character_width(conversion, repr) {
                Some(width) => Contents::made(
                    is_valid,
                    Expr::call(Primitive::TextOctets, [place.apply(Operation::Characters), width.into()]),
                ),
                None => Contents { is_valid, octets: place.apply(Operation::Utf8), is_slice: true },
            }
        }
        Conversion::Bits { fixed, trims, sizes, .. } => {
            let bits = match sizes {
                _ if *trims => Expr::call(Primitive::Trimmed, [named_bits::view(place)]),
                Some(sizes) => named_bits::fit(&mut cx.scope, code, sizes, true, place).read(),
                None => named_bits::view(place),
            };
            let has_size =
                fixed.map_or(true.into(), |length| bits.clone().apply(Operation::BitViewLength).equals(length));
            Contents::made(has_size, Expr::call(Primitive::BitOctets, [bits, fixed.is_none().into()]))
        }
        &Conversion::CompactTime(charset) => times::compact(&mut cx.scope, charset, place),
        _ => return field.mismatch(),
    })
}

/// The primitive that writes at once the octets that another makes one by one.
fn writer_of(maker: Primitive) -> Option<Primitive> {
    match maker {
        Primitive::OidOctets => Some(Primitive::OidContents),
        Primitive::BitOctets => Some(Primitive::BitContents),
        _ => None,
    }
}

pub fn encode(
    cx: &mut Context<'_>,
    code: &mut Block,
    conversion: &Conversion,
    inner: NodeId,
    repr: &Repr,
    place: &Place,
    field: &FieldPath,
) -> Lowered {
    let count = octets_under(cx, inner, field)?;
    let contents = contents(cx, code, conversion, repr, place, field)?;
    code.push(Output.require(contents.is_valid.clone(), ErrorKind::Constraint, field));
    let length = cx.scope.bind_number(code, "count", Ranged::size(contents.length()));
    if let (Count::Rest { .. } | Count::Prefix { .. }, Expr::Query(made)) = (count, &contents.octets)
        && let Some(write) = writer_of(made.primitive)
    {
        write_count(cx, code, count, &length, field)?;
        code.push(Output.run(write, made.arguments.clone(), field));
        return Ok(());
    }
    let item = cx.scope.local("octet", LocalType::integer(IntegerType::U8));
    let Contents { octets, is_slice, .. } = contents;
    let each = Loop {
        body: vec![write_octet(&item, field)],
        item,
        items: if is_slice { octets.clone().apply(Operation::CopiedElements) } else { octets.clone() },
        packed: is_slice.then_some(Packed::Octets(octets)),
        has_width: true,
    };
    write_items(cx, code, count, &length, &each, field)
}

pub fn count(
    cx: &mut Context<'_>,
    code: &mut Block,
    conversion: &Conversion,
    inner: NodeId,
    repr: &Repr,
    place: &Place,
    field: &FieldPath,
) -> Lowered {
    let count = octets_under(cx, inner, field)?;
    let length = contents(cx, code, conversion, repr, place, field)?.length();
    let length = cx.scope.bind(code, "octets", LocalType::Size, length).read();
    count::prefix(code, count, &length, field)?;
    code.push(Counter.run(Primitive::Repeat, [length, 8.into()], field));
    Ok(())
}

/// What the octets are read into first.
fn store(cx: &Context<'_>, conversion: &Conversion, repr: &Repr) -> Option<Repr> {
    let buffer = |most: usize, width: usize| Repr::Buffer(cx.model.capacity(most).saturating_mul(width));
    Some(match (conversion, repr) {
        (Conversion::Real { .. } | Conversion::Decimal { .. }, _) => Repr::Buffer(REAL_OCTETS),
        (Conversion::Oid { .. }, _) => Repr::Buffer(MAX_ARCS * ARC_OCTETS),
        (Conversion::Text(_), &Repr::Text(most) | &Repr::Utf8(most)) => {
            character_width(conversion, repr).map_or(Repr::Octets(most), |width| buffer(most, width))
        }
        (Conversion::Bits { .. }, &Repr::Bits(most)) => {
            Repr::Buffer(cx.model.capacity(most.div_ceil(8)).saturating_add(1))
        }
        (Conversion::CompactTime(_), &Repr::Text(most)) => buffer(most, 1),
        _ => return None,
    })
}

pub fn decode(
    cx: &mut Context<'_>,
    code: &mut Block,
    conversion: &Conversion,
    inner: NodeId,
    repr: &Repr,
    field: &FieldPath,
) -> Lowered<Value> {
    let Some(store) = store(cx, conversion, repr) else { return field.mismatch() };
    let count = octets_under(cx, inner, field)?;
    let is_only_looked_at = matches!(store, Repr::Buffer(_)) && !matches!(conversion, Conversion::CompactTime(_));
    let octets = if is_only_looked_at && cx.model.rules == Rules::Der && matches!(count, Count::Rest { .. }) {
        let in_input = LocalType::Borrowed(Ty::bare(Repr::Octets(usize::MAX)));
        cx.scope.bind(code, "octets", in_input, Input.call(Primitive::RestOctets, [], field)).place()
    } else {
        let octets = decode_items::decode(cx, code, &Unit::Octet, count, &IntSet::naturals(), &store, field)?;
        cx.scope.bind(code, "octets", LocalType::owned(&store), octets).place()
    };
    Ok(match conversion {
        &Conversion::Real { is_canonical, .. } | &Conversion::Decimal { is_canonical } => {
            Input.call(Primitive::RealOf, [octets.borrow(), is_canonical.into()], field).into()
        }
        &Conversion::Oid { relative, .. } => {
            Input.call(Primitive::OidOf, [octets.borrow(), relative.into()], field).making(repr).into()
        }
        Conversion::Text(_) if let Some(width) = character_width(conversion, repr) => {
            Input.call(Primitive::TextOf, [octets.borrow(), width.into()], field).making(repr).into()
        }
        &Conversion::Text(charset) => {
            let text = Input.required(octets.apply(Operation::FromUtf8(repr.clone())), ErrorKind::Malformed, field);
            let text = cx.scope.bind(code, "text", LocalType::owned(repr), text);
            code.push(Input.require(is_in_charset(cx, charset, &text.place()), ErrorKind::Constraint, field));
            text.read().into()
        }
        Conversion::Bits { fixed, sizes, is_canonical, .. } => {
            let bits =
                Input.call(Primitive::BitsOf, [octets.borrow(), Expr::optional(*fixed), (*is_canonical).into()], field);
            let bits = cx.scope.bind(code, "read", LocalType::owned(repr), bits).place();
            let Some(sizes) = sizes else { return Ok(bits.read().into()) };
            // X.690 11.2.2.
            let is_trimmed = bits.apply(Operation::EndsWithZero).negated();
            code.extend(is_canonical.then(|| Input.require(is_trimmed, ErrorKind::Malformed, field)));
            let fitted = named_bits::fit(&mut cx.scope, code, sizes, true, &bits);
            Input.call(Primitive::Collect, [fitted.apply(Operation::Elements)], field).making(repr).into()
        }
        &Conversion::CompactTime(charset) => times::expand(&mut cx.scope, code, charset, &octets, repr, field),
        _ => return field.mismatch(),
    })
}
