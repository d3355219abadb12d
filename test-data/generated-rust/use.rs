//! Uses the code generated from `features.asn`, with either kind of container.

use features::features::*;
use features::{BitString, Codec, ErrorKind};

fn of<T, L: FromIterator<T>>(items: impl IntoIterator<Item = T>) -> L {
    items.into_iter().collect()
}

fn encoded(value: &impl Codec) -> Result<Vec<u8>, (ErrorKind, &'static str)> {
    let mut buffer = [0; 64];
    let len = value.encode(&mut buffer).map_err(|error| (error.kind(), error.field()))?;
    Ok(buffer[..len].to_vec())
}

#[test]
fn inserted_fields_are_derived() {
    let tagged = Tagged { head: TaggedHead { flag: true }, body: Body::Byte(Byte(7)), extra: Some(Byte(9)) };
    assert_eq!(encoded(&tagged), Ok(vec![0b1010_0101, 7, 9]));
    assert_eq!(Tagged::decode(&[0b1010_0101, 7, 9]), Ok(tagged));
    assert_eq!((Tagged::MIN_BITS, Tagged::MAX_BITS, [0_u8; Tagged::MAX_BYTES].len()), (8, 24, 3));
}

#[test]
fn a_choice_gives_all_the_fields_that_select_it() {
    let keyed = Keyed { payload: Payload::Dump(Byte(7)), check: BitString::new(of([0xAB, 0xE0]), 11).unwrap() };
    assert_eq!(encoded(&keyed), Ok(vec![0x56, 7, 0xAB, 0xE0]));
    assert_eq!(Keyed::decode(&[0x56, 7, 0xAB, 0xFF]), Ok(keyed));
    let twice = |second| encoded(&KeyedTwice { first: Payload::Load(Byte(1)), second });
    assert_eq!(twice(Payload::Load(Byte(2))), Ok(vec![0x62, 1, 2]));
    assert_eq!(twice(Payload::Dump(Byte(2))), Err((ErrorKind::Inconsistent, "Payload.dump")));
}

#[test]
fn users_of_one_field_must_agree() {
    assert_eq!(encoded(&Pairs { left: of([5]), right: of([true]) }), Ok(vec![1, 5, 0x80]));
    assert_eq!(encoded(&Pairs { left: of([5]), right: of([]) }), Err((ErrorKind::Inconsistent, "Pairs.right")));
}

#[test]
fn data_may_not_run_into_its_terminator() {
    assert_eq!(encoded(&Terminated(of([Byte(255), Byte(1)]))), Ok(vec![255, 1, 255, 255]));
    assert_eq!(encoded(&Terminated(of([Byte(1), Byte(255)]))), Err((ErrorKind::Ambiguous, "Terminated")));
}

#[test]
fn presence_follows_its_condition() {
    let value = |a, b, c| encoded(&Conditional { a: Byte(a), b: Byte(b), c });
    assert_eq!(value(4, 2, Some(Byte(1))), Ok(vec![4, 2, 1]));
    assert_eq!(value(4, 2, None), Err((ErrorKind::Inconsistent, "Conditional.c")));
    assert_eq!(value(4, 0, None), Err((ErrorKind::Inconsistent, "Conditional.c")));
}

#[test]
fn size_depends_on_the_offset() {
    let value = Wrapped { flag: true, rest: Rest { data: of([1]), check: Byte(2) }, last: Byte(3) };
    assert_eq!([0, 7, 8].map(|offset| value.size(offset)), [40, 33, 40]);
}

#[test]
fn an_error_tells_the_field_and_the_bit() {
    let error = Conditional::decode(&[4, 2]).unwrap_err();
    assert_eq!(error.to_string(), "at bit 16 in `Conditional.c`: the buffer ends too early");
    assert!(size_of_val(&error) <= 3 * size_of::<usize>());
}

#[test]
fn only_an_inline_list_runs_out_of_room() {
    let read = Pairs::decode(&[9; 12]).map(|pairs| pairs.left.len()).map_err(|error| error.kind());
    assert_eq!(read, if std::env::var_os("IS_INLINE").is_some() { Err(ErrorKind::Capacity) } else { Ok(9) });
}
