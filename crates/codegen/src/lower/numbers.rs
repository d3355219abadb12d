//! The forms of one integer that a machine word holds.

use asnlens_codec_engine::plan::{AsciiLength, Mapping, Number};
use asnlens_hir::{Int, IntSet};
use asnlens_runtime::INTEGER_OCTETS;

use super::ranged::Ranged;
use super::scope::Scope;
use super::{Lowered, align_to_octet, collected, put_escape, put_flag, skip};
use crate::ir::Stream::{Counter, Input, Output};
use crate::ir::{
    Arithmetic, Block, Constant, ErrorKind, Expr, FieldPath, IntegerType, LocalType, Operation, Primitive, Statement,
    Stream, Value,
};
use crate::model::WIDE_BITS;

/// The widest field that is read as an `i128`: that of a range from the least to the greatest.
const MAX_BITS: usize = WIDE_BITS + 1;
/// The runtime refuses a greater number of digits or octets, so that a sum with an offset cannot overflow.
const COUNTED_BITS: usize = 112;

fn shifted(scope: &mut Scope, code: &mut Block, number: &Ranged, step: &Int) -> Ranged {
    let known = number.known.shifted(step);
    let is_constant = matches!(number.expr, Expr::Constant(Constant::Integer(_)));
    match known.only().filter(|only| is_constant && **only >= Int::ZERO) {
        _ if step.is_zero() => number.clone(),
        Some(only) => Ranged::constant(only.clone()),
        None => {
            let fits = number.ty == IntegerType::U64 && known.is_subset_of(&IntegerType::U64.values());
            let ty = if fits { IntegerType::U64 } else { IntegerType::I128 };
            let known = known.intersection(&ty.values());
            scope.bind_number(code, "number", Ranged { expr: number.cast(ty).plus(step), ty, known })
        }
    }
}

fn replaced(scope: &mut Scope, code: &mut Block, number: &Ranged, old: usize, new: usize) -> Ranged {
    let known = IntSet::union_of([number.known.without(&IntSet::single(old)), IntSet::single(new)]);
    let expr = number.expr.clone().equals(old).select(new.into(), number.expr.clone());
    scope.bind_number(code, "number", Ranged { expr, ty: number.ty, known })
}

/// What is sent for a value. MIL-STD-1553 sends a count of 32 words as 0.
pub fn mapped(scope: &mut Scope, code: &mut Block, value: &Ranged, mapping: Option<&Mapping>) -> Ranged {
    match mapping {
        None => value.clone(),
        Some(Mapping::Add(step)) => shifted(scope, code, value, step),
        Some(Mapping::Milbus) => replaced(scope, code, value, 32, 0),
    }
}

pub fn unmapped(scope: &mut Scope, code: &mut Block, sent: &Ranged, mapping: Option<&Mapping>) -> Ranged {
    match mapping {
        None => sent.clone(),
        Some(Mapping::Add(step)) => shifted(scope, code, sent, &-step),
        Some(Mapping::Milbus) => replaced(scope, code, sent, 0, 32),
    }
}

pub fn in_byte_order(word: Expr, bits: usize, is_little_endian: bool) -> Expr {
    if is_little_endian { Expr::call(Primitive::SwapOctets, [word, bits.into()]) } else { word }
}

/// Writes the number, or counts it.
pub fn put(
    scope: &mut Scope,
    code: &mut Block,
    stream: Stream,
    number: &Number,
    value: &Ranged,
    field: &FieldPath,
) -> Lowered {
    if stream == Counter { count(code, number, value, field) } else { write(scope, code, number, value, field) }
}

pub fn write(scope: &mut Scope, code: &mut Block, number: &Number, value: &Ranged, field: &FieldPath) -> Lowered {
    let fits = |set: &IntSet| Output.require(value.is_in(set), ErrorKind::Constraint, field);
    let wide = || value.cast(IntegerType::I128);
    let digit_count = || Expr::call(Primitive::DigitCount, [wide()]);
    match number {
        &Number::Binary { bits: bits @ ..=64, ref offset, is_signed, is_little_endian } => {
            let capacity = IntegerType { bits, is_signed }.values().shifted(offset);
            code.push(fits(&capacity));
            if bits > 0 {
                let sent = shifted(scope, code, &value.narrowed(&capacity), &-offset);
                let word = in_byte_order(sent.cast(IntegerType::U64), bits, is_little_endian);
                code.push(Output.run(Primitive::Bits, [word, bits.into()], field));
            }
        }
        &Number::Binary { bits: bits @ ..=MAX_BITS, ref offset, is_signed: false, is_little_endian: false } => {
            code.push(fits(&IntegerType::unsigned(bits).values().shifted(offset)));
            code.push(Output.run(Primitive::Wide, [wide().plus(&-offset), bits.into()], field));
        }
        Number::Aligned(inner) => {
            code.push(align_to_octet(Output, field));
            write(scope, code, inner, value, field)?;
        }
        // X.691 11.7 and 11.8, X.690 8.3, and X.696 10.3 and 10.4.
        Number::Octets { length, offset, is_signed, aligns, .. } => {
            code.extend((!is_signed).then(|| fits(&IntSet::at_least(offset.clone()))));
            let sent = wide().plus(&-offset);
            let octets = Ranged::size(Expr::call(Primitive::OctetCount, [sent.clone(), (*is_signed).into()]));
            let octets = scope.bind_number(code, "octets", octets.narrowed(&IntSet::between(1, 17)));
            length.as_ref().map(|length| write(scope, code, length, &octets, field)).transpose()?;
            code.extend(aligns.then(|| align_to_octet(Output, field)));
            code.push(Output.run(Primitive::IntegerOctets, [sent, octets.expr.into_size()], field));
        }
        Number::Bcd { digits } => {
            code.push(fits(&IntSet::naturals()));
            code.push(Output.run(
                Primitive::Digits,
                [wide(), digits.map_or_else(digit_count, Expr::integer), 4.into()],
                field,
            ));
            code.extend(
                digits.is_none().then(|| Output.run(Primitive::Bits, [Constant::Word(0xF).into(), 4.into()], field)),
            );
        }
        Number::Ascii { is_signed, length } => {
            code.push(if *is_signed {
                Output.run(Primitive::Sign, [wide()], field)
            } else {
                fits(&IntSet::naturals())
            });
            let (digits, end) = match length {
                AsciiLength::Characters(all) => (Expr::integer(all.saturating_sub((*is_signed).into())), None),
                AsciiLength::Terminated(end) if end.bytes().first().is_none_or(u8::is_ascii_digit) => {
                    return field.unsupported("a terminator that starts like a digit");
                }
                AsciiLength::Terminated(end) => (digit_count().with(Operation::Max, 1), Some(end)),
            };
            code.push(Output.run(Primitive::Digits, [wide(), digits, 8.into()], field));
            code.extend(end.map(|end| Output.run(Primitive::Pattern, [Expr::pattern(end)], field)));
        }
        // A form that no value takes may be one that this number's type cannot be written in, so it is not lowered.
        Number::Escape { short, inside, outside, .. } => {
            let far = Ranged { known: value.known.without(short), ..value.clone() };
            let is_always_far = far.known == value.known;
            if is_always_far || far.known.is_empty() {
                code.push(put_flag(Output, is_always_far, field));
                return write(scope, code, if is_always_far { outside } else { inside }, value, field);
            }
            let inside = collected(|code| write(scope, code, inside, &value.narrowed(short), field))?;
            let outside = collected(|code| write(scope, code, outside, &far, field))?;
            code.push(put_escape(Output, value.is_in(short), inside, outside, field));
        }
        _ => return field.unsupported("a narrow integer that is sent in so many bits"),
    }
    Ok(())
}

/// Comes to the first octet of an integer, and returns how many it has.
pub fn read_octet_count(scope: &mut Scope, code: &mut Block, number: &Number, field: &FieldPath) -> Lowered<Expr> {
    let Number::Octets { length, aligns, is_canonical, .. } = number else { return field.mismatch() };
    let octets = match length {
        Some(length) => read(scope, code, length, field)?,
        None => scope.bind_number(code, "octets", octets_left()),
    };
    code.push(Input.require(octets.is_in(&IntSet::between(1, INTEGER_OCTETS)), ErrorKind::Malformed, field));
    code.extend(aligns.then(|| align_to_octet(Input, field)));
    code.extend(is_canonical.then(|| Input.run(Primitive::RequireShortest, [], field)));
    Ok(octets.expr.into_size())
}

pub fn octets_left() -> Ranged {
    Ranged::size(Expr::ask(Input, Primitive::Remaining, []).exact(Arithmetic::Divide, 8))
}

pub fn read_word(scope: &mut Scope, code: &mut Block, bits: usize, field: &FieldPath) -> Expr {
    let ty = LocalType::Integer(IntegerType::U64, IntegerType::unsigned(bits).values());
    scope.bind(code, "word", ty, Input.call(Primitive::Bits, [bits.into()], field)).read()
}

pub fn read(scope: &mut Scope, code: &mut Block, number: &Number, field: &FieldPath) -> Lowered<Ranged> {
    let counted = || LocalType::Integer(IntegerType::I128, IntegerType::signed(COUNTED_BITS).values());
    let (value, ty, offset): (Value, _, _) = match number {
        &Number::Binary { bits: bits @ ..=64, ref offset, is_signed, is_little_endian } => {
            let value = if bits == 0 {
                Expr::from(Constant::Typed(Int::ZERO, IntegerType { bits: 64, is_signed })).into()
            } else if is_signed || is_little_endian {
                let word = in_byte_order(read_word(scope, code, bits, field), bits, is_little_endian);
                if is_signed { Expr::call(Primitive::SignExtend, [word, bits.into()]) } else { word }.into()
            } else {
                Input.call(Primitive::Bits, [bits.into()], field).into()
            };
            (
                value,
                LocalType::Integer(IntegerType { bits: 64, is_signed }, IntegerType { bits, is_signed }.values()),
                offset,
            )
        }
        &Number::Binary { bits: bits @ ..=MAX_BITS, ref offset, is_signed: false, is_little_endian: false } => {
            let ty = LocalType::Integer(IntegerType::I128, IntegerType::unsigned(bits).values());
            (Input.call(Primitive::Wide, [bits.into()], field).into(), ty, offset)
        }
        Number::Aligned(inner) => {
            code.push(align_to_octet(Input, field));
            return read(scope, code, inner, field);
        }
        Number::Octets { offset, is_signed, .. } => {
            let octets = read_octet_count(scope, code, number, field)?;
            (Input.call(Primitive::IntegerOctets, [octets, (*is_signed).into()], field).into(), counted(), offset)
        }
        Number::Bcd { digits } => (
            Input.call(Primitive::Bcd, [Expr::optional(digits.map(Expr::integer))], field).into(),
            counted(),
            &Int::ZERO,
        ),
        Number::Ascii { is_signed, length } => {
            let sign_type = LocalType::Integer(IntegerType::I128, IntSet::between(-1, 1));
            let sign = is_signed.then(|| scope.bind(code, "sign", sign_type, Input.call(Primitive::Sign, [], field)));
            let digits = match length {
                AsciiLength::Characters(all) => {
                    Input.call(Primitive::Ascii, [Expr::integer(all.saturating_sub((*is_signed).into()))], field)
                }
                AsciiLength::Terminated(end) => Input.call(Primitive::AsciiUntil, [Expr::pattern(end)], field),
            };
            let value = match sign {
                Some(sign) => {
                    sign.read().exact(Arithmetic::Multiply, scope.bind(code, "size", counted(), digits).read()).into()
                }
                None => digits.into(),
            };
            (value, counted(), &Int::ZERO)
        }
        Number::Escape { short, inside, outside, .. } => {
            let is_far = scope.read_flag(code, "is-far", field);
            let mut near_code = Block::new();
            let near = read(scope, &mut near_code, inside, field)?;
            near_code.push(Input.require(near.is_in(&short.hull()), ErrorKind::Malformed, field));
            near_code.push(Statement::yielding(near.cast(IntegerType::I128)));
            let mut far_code = Block::new();
            let far = read(scope, &mut far_code, outside, field)?;
            far_code.push(Statement::yielding(far.cast(IntegerType::I128)));
            let ty = LocalType::Integer(IntegerType::I128, IntSet::union_of([near.known, far.known]));
            (Statement::either(is_far, far_code, near_code).into(), ty, &Int::ZERO)
        }
        _ => return field.unsupported("a narrow integer that is sent in so many bits"),
    };
    let sent = Ranged::of(&scope.bind(code, "number", ty, value));
    Ok(shifted(scope, code, &sent, offset))
}

pub fn count(code: &mut Block, number: &Number, value: &Ranged, field: &FieldPath) -> Lowered {
    let wide = || value.cast(IntegerType::I128);
    let digit_count = || Expr::call(Primitive::DigitCount, [wide()]);
    let repeat = |items: Expr, bits: usize| Counter.run(Primitive::Repeat, [items, bits.into()], field);
    match number {
        Number::Binary { bits, .. } => code.extend(skip(*bits, field)),
        Number::Aligned(inner) => {
            code.push(align_to_octet(Counter, field));
            count(code, inner, value, field)?;
        }
        Number::Octets { length, offset, is_signed, aligns, .. } => {
            // Every count of octets that a machine word can have takes the same bits.
            length.as_ref().map(|length| count(code, length, &Ranged::constant(1), field)).transpose()?;
            code.extend(aligns.then(|| align_to_octet(Counter, field)));
            code.push(repeat(Expr::call(Primitive::OctetCount, [wide().plus(&-offset), (*is_signed).into()]), 8));
        }
        Number::Bcd { digits: Some(digits) } => code.extend(skip(*digits as usize * 4, field)),
        Number::Bcd { digits: None } => code.extend([repeat(digit_count(), 4)].into_iter().chain(skip(4, field))),
        Number::Ascii { length: AsciiLength::Characters(all), .. } => code.extend(skip(*all as usize * 8, field)),
        Number::Ascii { is_signed, length: AsciiLength::Terminated(end) } => {
            code.push(repeat(digit_count().with(Operation::Max, 1), 8));
            code.extend(skip(end.len() + usize::from(*is_signed) * 8, field));
        }
        Number::Escape { short, inside, outside, .. } => {
            let inside = collected(|code| count(code, inside, value, field))?;
            let outside = collected(|code| count(code, outside, value, field))?;
            code.extend(skip(1, field));
            code.push(Statement::either(value.is_in(short), inside, outside));
        }
        Number::Tag => return field.mismatch(),
    }
    Ok(())
}
