//! What the prover takes `core` to do. It is read, never compiled. Numbers and slices are in `src/exec`.

// The first six have fixed numbers in `src/program.rs`.
enum Option<T> {
    None,
    Some(T),
}

enum Result<T, E> {
    Ok(T),
    Err(E),
}

struct Tuple;

/// An end that is not given is `()`.
struct Range<T> {
    start: T,
    end: T,
}

struct Iter<T> {
    items: [T],
    next: usize,
}

/// A `BitWriter`, seen through its contract.
struct Writer {
    written: usize,
}

/// Stands for the runtime's `Span`.
struct SpanModel {
    start: usize,
    end: usize,
}

/// Stands for a `Crc` of the `crc` crate, and for its `Digest`. `word` has the type of the result.
struct DigestModel<W, S> {
    algorithm: u64,
    width: u32,
    word: W,
    fed: S,
}

fn drop<T>(_: T) {}

impl<T> Option<T> {
    fn map(self, change: F) -> _ { match self { Some(value) => Some(change(value)), None => None } }
    fn map_or(self, default: U, change: F) -> _ { match self { Some(value) => change(value), None => default } }
    fn and_then(self, next: F) -> _ { match self { Some(value) => next(value), None => None } }
    fn or(self, other: U) -> _ { match self { Some(value) => Some(value), None => other } }
    fn or_else(self, other: F) -> _ { match self { Some(value) => Some(value), None => other() } }
    fn filter(self, test: F) -> _ { match self { Some(value) if test(value) => Some(value), _ => None } }
    fn ok_or(self, error: E) -> _ { match self { Some(value) => Ok(value), None => Err(error) } }
    fn ok_or_else(self, error: F) -> _ { match self { Some(value) => Ok(value), None => Err(error()) } }
    fn unwrap(self) -> _ { match self { Some(value) => value, None => panic!() } }
    fn expect(self, _: &str) -> _ { self.unwrap() }
    fn unwrap_or(self, default: T) -> _ { match self { Some(value) => value, None => default } }
    fn is_some_and(self, test: F) -> _ { match self { Some(value) => test(value), None => false } }
    fn is_none_or(self, test: F) -> _ { match self { Some(value) => test(value), None => true } }
    fn is_some(&self) -> _ { matches!(self, Some(_)) }
    fn is_none(&self) -> _ { matches!(self, None) }
    fn as_ref(&self) -> _ { self }
    fn copied(self) -> _ { self }
}

impl<T, E> Result<T, E> {
    fn map(self, change: F) -> _ { match self { Ok(value) => Ok(change(value)), Err(error) => Err(error) } }
    fn map_err(self, change: F) -> _ { match self { Ok(value) => Ok(value), Err(error) => Err(change(error)) } }
    fn and_then(self, next: F) -> _ { match self { Ok(value) => next(value), Err(error) => Err(error) } }
    fn err(self) -> _ { match self { Ok(_) => None, Err(error) => Some(error) } }
    fn ok(self) -> _ { match self { Ok(value) => Some(value), Err(_) => None } }
    fn unwrap(self) -> _ { self.ok().unwrap() }
    fn unwrap_or(self, default: T) -> _ { self.ok().unwrap_or(default) }
    fn is_ok_and(self, test: F) -> _ { self.ok().is_some_and(test) }
    fn is_ok(&self) -> _ { matches!(self, Ok(_)) }
    fn is_err(&self) -> _ { matches!(self, Err(_)) }
}

impl bool {
    fn then(self, make: F) -> _ { if self { Some(make()) } else { None } }
    fn then_some(self, value: T) -> _ { if self { Some(value) } else { None } }
}

impl<T> Range<T> {
    fn contains(&self, value: &T) -> _ { self.start <= value && value < self.end }
}

impl<T> Iter<T> {
    fn fold(self, mut sum: U, step: F) -> _ {
        for item in self {
            sum = step(sum, item);
        }
        sum
    }
}

/// Only for functions that return a `Result`.
impl<T> Iter<T> {
    fn try_fold(self, mut sum: U, step: F) -> _ {
        for item in self {
            sum = match step(sum, item) { Ok(sum) => sum, Err(error) => return Err(error) };
        }
        Ok(sum)
    }

    fn try_for_each(self, step: F) -> _ { self.try_fold((), |_, item| step(item)) }
}
