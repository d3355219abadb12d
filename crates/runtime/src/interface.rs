//! What generated code may call, and what the prover may know of the runtime's insides.
//!
//! The generator's printers and the prover's contracts both take their names from here, so that neither depends on a
//! spelling of its own. This module is no part of generated code.

/// How a [`Primitive`] is called.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Convention {
    /// A method of a stream that is given the field, and can fail. On a `Counter` it has no field and cannot fail.
    Step,
    /// A method of a stream that is given the field, for an error that shows only when the message ends.
    Deferred,
    /// A method of a stream that cannot fail.
    Infallible,
    /// A method of its first argument.
    Method,
    /// A function of its arguments alone.
    Function,
}

macro_rules! primitives {
    ($($convention:ident: $($variant:ident = $name:ident),+;)+) => {
        /// A function of the runtime that generated code calls.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Primitive { $($($variant),+),+ }

        impl Primitive {
            pub const ALL: &[Primitive] = &[$($(Primitive::$variant),+),+];

            pub const fn name(self) -> &'static str {
                match self { $($(Primitive::$variant => stringify!($name)),+),+ }
            }

            pub const fn convention(self) -> Convention {
                match self { $($(Primitive::$variant)|+ => Convention::$convention),+ }
            }
        }
    };
}

primitives! {
    // Words and patterns.
    Step: Flag = flag, Bits = bits, Wide = wide, Skip = skip, Ignore = ignore, Align = align, Constant = constant,
        Pattern = pattern, Truth = truth, Boolean = boolean, Octet = octet, Take = take, NotEmpty = not_empty;
    // Numbers.
    Step: IntegerOctets = integer_octets, RequireShortest = require_shortest, Big = big, Digits = digits, Sign = sign,
        Bcd = bcd, Ascii = ascii, AsciiUntil = ascii_until, Real = real, RealOf = real_of, Oid = oid, OidOf = oid_of;
    // Strings and lists.
    Step: Length = length, Expect = expect, Keep = keep, Spend = spend, Octets = octets, BitString = bit_string,
        ShortBitString = short_bit_string, BitsOf = bits_of, TextOf = text_of, Collect = collect, Repeat = repeat,
        EnterDeduced = enter_deduced, LeaveDeduced = leave_deduced;
    // PER's counts and fragments (X.691 11.9).
    Step: Run = run, Runs = runs, CountBefore = count_before, OctetFragment = octet_fragment,
        BitFragment = bit_fragment, Announce = announce, Contents = contents;
    // Regions, additions and tags.
    Step: EnterRegion = enter_region, LeaveRegion = leave_region, Bitmap = bitmap, PaddedBitmap = padded_bitmap,
        SkipAdditions = skip_additions, Header = header, Tagged = tagged, EnterTagged = enter_tagged,
        LeaveTagged = leave_tagged, SkipTagged = skip_tagged, AnyTagged = any_tagged, RequireSorted = require_sorted,
        OerTag = oer_tag, BeginTagged = begin_tagged, EndTagged = end_tagged, RestOctets = rest_octets,
        OidContents = oid_contents, BitContents = bit_contents;
    // Recursion, and the functions of ACN.
    Step: Descend = descend, Span = span, Verify = verify;
    Deferred: EndDeduced = end_deduced;
    Infallible: Position = position, Remaining = remaining, Aligned = aligned, Units = units, NextTag = next_tag,
        Reserve = reserve, Restore = restore, Ascend = ascend, BeginRegion = enter_region, Spread = spread, Sort = sort,
        SortOnHeap = sort_on_heap, Overwrite = overwrite, LeaveContents = leave_contents;
    Method: StepsOf = steps_of, ValueOf = value_of, Trimmed = trimmed, Plus = plus, Compare = compare,
        BigOctetCount = octet_count, TakeFlag = take, TakeItems = take, ItemsAnnounced = total, ItemsLeft = left,
        ParseTime = parse, ParseTimeDigits = parse_digits, FormatTime = format;
    Function: SwapOctets = swap_octets, SignExtend = sign_extend, OctetCount = octet_count, DigitCount = digit_count,
        Ratio = ratio, SpanLength = span_length, UnlessDefault = unless_default, IsOid = is_oid, OidOctets = oid_octets,
        TextOctets = text_octets, BitOctets = bit_octets, RealOctets = real_octets, DecimalOctets = decimal_octets,
        CheckTime = check_time, IsDuration = is_duration, IsWithinDay = is_within_day;
}

/// The private fields that the prover's contracts read and write, as paths. Renaming one fails this crate's build.
pub mod fields {
    use crate::{BitReader, BitWriter, Counter, Input, Output, Runs};

    macro_rules! fields {
        ($($name:ident = $owner:ty: $($step:tt).+;)+) => {$(
            pub const $name: &[&str] = {
                let _ = core::mem::offset_of!($owner, $($step).+);
                &[$(stringify!($step)),+]
            };
        )+};
    }

    fields! {
        READER_BYTES = BitReader<'static>: bytes;
        READER_POSITION = BitReader<'static>: position;
        READER_END = BitReader<'static>: end;
        WRITER_BYTES = BitWriter<'static>: bytes;
        WRITER_POSITION = BitWriter<'static>: position;
        INPUT_READER = Input<BitReader<'static>>: reader;
        INPUT_BYTES = Input<BitReader<'static>>: reader.bytes;
        INPUT_POSITION = Input<BitReader<'static>>: reader.position;
        INPUT_END = Input<BitReader<'static>>: reader.end;
        INPUT_ORIGIN = Input<BitReader<'static>>: origin;
        INPUT_RESERVE = Input<BitReader<'static>>: reserve;
        INPUT_BUDGET = Input<BitReader<'static>>: budget;
        OUTPUT_SINK = Output<BitWriter<'static>>: sink;
        OUTPUT_ORIGIN = Output<BitWriter<'static>>: frame.origin;
        COUNTER_BITS = Counter: 0;
        RUNS_DONE = Runs: done;
        RUNS_ANNOUNCED = Runs: announced;
    }
}
