//! Runs messages through generated codecs on a Cortex-M4, and measures the stack. `packets.rs` names the types.

#![no_std]
#![no_main]

mod generated;

use core::arch::asm;
use core::fmt::Write;

use generated::{Codec, ErrorKind};

/// Far more than a decoder that builds its value on the stack takes, so that the measure can show that too.
const PAINTED_BYTES: usize = 256 << 10;
const PAINT: u32 = 0xC5AC_CE55;
const WRITE_CHARACTER: u32 = 0x03;
const EXIT: u32 = 0x18;

/// Reset, and then the faults.
#[unsafe(link_section = ".vectors")]
#[used]
static VECTORS: [extern "C" fn() -> !; 6] = [reset, fault, fault, fault, fault, fault];

fn call_host(operation: u32, argument: usize) {
    // SAFETY: semihosting reads only what the argument points to.
    unsafe { asm!("bkpt 0xAB", inout("r0") operation => _, in("r1") argument) }
}

fn exit(is_good: bool) -> ! {
    loop {
        call_host(EXIT, if is_good { 0x20026 } else { 0x20023 });
    }
}

struct Console;

impl Write for Console {
    fn write_str(&mut self, text: &str) -> core::fmt::Result {
        text.as_bytes().iter().for_each(|byte| call_host(WRITE_CHARACTER, core::ptr::from_ref(byte).addr()));
        Ok(())
    }
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo<'_>) -> ! {
    _ = writeln!(Console, "{info}");
    exit(false)
}

extern "C" fn fault() -> ! {
    panic!("the processor has faulted")
}

/// Runs the work, and raises `most` to the bytes of stack that it has used.
#[inline(never)]
fn measured<T>(most: &mut usize, work: &mut dyn FnMut() -> T) -> T {
    let top: *mut u32;
    // SAFETY: this only reads the stack pointer.
    unsafe { asm!("mov {}, sp", out(reg) top) }
    let bottom = top.wrapping_byte_sub(PAINTED_BYTES);
    for word in 0..PAINTED_BYTES / 4 {
        // SAFETY: no interrupt is enabled, so nothing lives below the stack pointer.
        unsafe { bottom.add(word).write_volatile(PAINT) }
    }
    let result = core::hint::black_box(work)();
    let mut untouched = 0;
    // SAFETY: as above.
    while untouched < PAINTED_BYTES / 4 && unsafe { bottom.add(untouched).read_volatile() } == PAINT {
        untouched += 1;
    }
    *most = (*most).max(PAINTED_BYTES - 4 * untouched);
    result
}

/// Each message is a byte that says whether it is valid, two bytes of length, and its bytes.
fn run<T: Codec>(name: &str, value: &mut T, mut messages: &[u8], decode: fn(&mut T, &[u8]) -> Result<usize, generated::Error>) {
    let mut buffer = [0; 16 << 10];
    let (mut decoding, mut encoding, mut good, mut too_long, mut refused) = (0, 0, 0, 0, 0);
    while let [is_valid, high, low, rest @ ..] = messages {
        let message;
        (message, messages) = rest.split_at(u16::from_be_bytes([*high, *low]).into());
        match measured(&mut decoding, &mut || decode(value, message)) {
            Ok(_) if *is_valid == 1 => {
                let len = measured(&mut encoding, &mut || value.encode(&mut buffer));
                assert!(len.is_ok_and(|len| buffer[..len] == *message), "{name} encodes to other bytes");
                good += 1;
            }
            Err(_) if *is_valid == 0 => refused += 1,
            Err(error) if error.kind() == ErrorKind::Capacity => too_long += 1,
            _ => panic!("{name} gives the wrong verdict on {message:02X?}"),
        }
    }
    _ = writeln!(Console, "{name} {} {decoding} {encoding} {good} {too_long} {refused}", size_of::<T>());
}

macro_rules! packet {
    ($name:literal, $ty:ty) => {{
        static mut VALUE: $ty = <$ty>::blank();
        #[unsafe(link_section = ".messages")]
        static MESSAGES: [u8; include_bytes!($name).len()] = *include_bytes!($name);
        // SAFETY: this is the only use of the static, and it runs once.
        let value = unsafe { &mut *&raw mut VALUE };
        #[cfg(not(feature = "by-value"))]
        run($name, value, &MESSAGES, Codec::decode_into);
        #[cfg(feature = "by-value")]
        run($name, value, &MESSAGES, |value, bytes| Codec::decode(bytes).map(|read| *value = read).map(|()| 0));
    }};
}

#[unsafe(no_mangle)]
extern "C" fn reset() -> ! {
    const COPROCESSOR_ACCESS: *mut u32 = 0xE000_ED88 as *mut u32;
    // SAFETY: this register of every Cortex-M4 turns the floating-point unit on.
    unsafe { COPROCESSOR_ACCESS.write_volatile(0xF << 20) }
    run_all();
    exit(true)
}

/// It may use the floating-point registers from its first instruction.
#[inline(never)]
fn run_all() {
    include!("packets.rs")
}
