//! Frames each direction of each TCP connection as a run of its own.

use asnlens_codec_engine::{Cause, DecodeError, Fit};
use asnlens_traffic::{FlowEvent, FlowId, Place};
use asnlens_value::counted;
use rustc_hash::FxHashMap;

use super::framer::Framer;
use super::{Listener, Reader, fail};

/// The unfinished messages of all flows. Beyond this, the one that has grown last is taken as it is.
const MAX_PENDING_BYTES: usize = 64 << 20;
/// An unfinished message that is longer is tried again only when it has grown by a quarter.
const EAGER_BYTES: usize = 64 << 10;

struct Flow {
    framer: Framer,
    pending: Vec<u8>,
    tried: usize,
}

#[derive(Default)]
pub(super) struct Flows {
    open: FxHashMap<FlowId, Flow>,
    pending_bytes: usize,
}

impl Flow {
    fn feed<L: Listener>(
        &mut self,
        reader: &Reader<'_>,
        has_more: bool,
        place: &Place,
        listener: &mut L,
    ) -> Result<(), L::Error> {
        let taken = self.framer.feed(reader, &self.pending, has_more, place.within, listener)?;
        self.pending.drain(..taken);
        self.pending.shrink_to(EAGER_BYTES.max(self.pending.len() * 2));
        self.tried = self.pending.len();
        Ok(())
    }
}

impl Flows {
    pub(super) fn take<L: Listener>(
        &mut self,
        reader: &Reader<'_>,
        id: FlowId,
        event: FlowEvent<'_>,
        place: &Place,
        listener: &mut L,
    ) -> Result<(), L::Error> {
        reader.check_has_end()?;
        let flow = self.open.entry(id).or_insert_with(|| Flow { framer: Framer::at(0), pending: Vec::new(), tried: 0 });
        let in_others = self.pending_bytes - flow.pending.len();
        match event {
            FlowEvent::Data(bytes) => {
                // A sender mostly starts a segment with a message, so a run that has stopped can go on at one.
                if flow.framer.is_stopped()
                    && matches!(reader.fit(bytes, false), Fit::Good(_))
                    && !reader.codec.takes_noise()
                {
                    listener.note(format!(
                        "{}decoding goes on at this segment, which starts with a good message",
                        place.prefix()
                    ));
                    flow.framer.resume();
                }
                flow.pending.extend(bytes);
                let has_room = in_others + flow.pending.len() <= MAX_PENDING_BYTES;
                if flow.tried < EAGER_BYTES || flow.pending.len() > flow.tried + flow.tried / 4 || !has_room {
                    flow.feed(reader, has_room, place, listener)?;
                }
            }
            FlowEvent::Gap(length) => {
                flow.feed(reader, true, place, listener)?;
                let is_lost = !flow.pending.is_empty();
                flow.feed(reader, false, place, listener)?;
                let reason =
                    format!("the TCP stream has a gap here: {} of it are not in the capture", counted(length, "byte"));
                fail(Cause::Truncated, &reason, place, listener);
                flow.framer.pass_gap(
                    reader,
                    length,
                    is_lost,
                    DecodeError::new(Cause::Truncated, 0, reason),
                    place.within,
                );
                if flow.framer.is_stopped() {
                    listener.note(
                        "the gap cuts a message, so the start of the next is unknown. `--resync` finds it.".to_owned(),
                    );
                }
            }
            FlowEvent::End => flow.feed(reader, false, place, listener)?,
        }
        self.pending_bytes = in_others + flow.pending.len();
        if matches!(event, FlowEvent::End) {
            self.open.remove(&id);
        }
        Ok(())
    }
}
