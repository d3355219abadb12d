//! Edits a value as in a form: what can be picked at a part, and the value after a pick.

mod change;
mod entry;
mod offers;

pub use self::change::Change;
pub(crate) use self::entry::{expected, loosely_read};
pub use self::offers::{Offer, Topic};
use crate::text::typed::Typed;
use crate::{Codec, Step, Value};

/// The part at the end of the steps, beneath any CONTAINING and open type.
pub(crate) fn typed_at<'a>(codec: Codec<'a>, value: &'a Value, steps: &[Step]) -> Option<Typed<'a>> {
    let root = Typed { schema: &codec.plan().schema, ty: Some(&codec.root().ty), value };
    steps.iter().try_fold(root, |whole, step| whole.part(step)).map(Typed::innermost)
}
