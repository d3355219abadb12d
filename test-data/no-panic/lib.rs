//! Codecs in a library with no allocator, whose panic handler cannot link. `entries.rs` names the types.

#![no_std]

mod generated;

use generated::Codec;

unsafe extern "C" {
    /// Nothing defines it.
    safe fn a_panic_is_reachable() -> !;
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    a_panic_is_reachable()
}

/// Every method, on a value of which the optimiser knows nothing.
#[inline(never)]
fn exercise<T: Codec>(input: &[u8], output: &mut [u8], offset: usize) -> usize {
    let Ok((mut value, bits)) = T::decode_with_size(input) else { return 0 };
    let value = core::hint::black_box(&mut value);
    let again = value.decode_into(input).unwrap_or(0) ^ value.decode_next(input).ok().flatten().unwrap_or(0);
    let written = value.encode(output).unwrap_or_else(|error| error.bit());
    written ^ again ^ bits ^ value.size(offset) ^ usize::from(value.validate().is_ok())
}

#[unsafe(no_mangle)]
extern "C" fn entry(input: &[u8; 64], output: &mut [u8; 64], offset: usize) -> usize {
    let (input, output) = (core::hint::black_box(&input[..]), core::hint::black_box(&mut output[..]));
    // This must not link, or the check could not fail.
    #[cfg(feature = "panics")]
    core::hint::black_box(input[offset]);
    include!("entries.rs")
}
