//! What can be read of a message without its body: its header, its length and its checksums.

use asnlens_codec_engine::plan::{FieldRole, NodeId, Presence, Sequence};
use asnlens_codec_engine::{Edge, Envelope, Rules, outermost};

use super::hooks::{self, Edges};
use super::{Context, collected, decode_structures, yielding};
use crate::ir::Stream::Input;
use crate::ir::{Block, Expr, FieldPath, Framing, LocalType, Operation, Primitive};
use crate::model::{Repr, Ty};

/// Yields the leading members of an ACN SEQUENCE that have a fixed size, unless they are none or all.
pub fn header(cx: &mut Context<'_>, id: NodeId, ty: &Ty, field: &FieldPath) -> Option<Block> {
    let (&Repr::Struct(def), (_, whole)) = (&ty.repr, outermost(cx.plan, id).filter(|_| !cx.model.is_standard())?)
    else {
        return None;
    };
    let leading = whole.fields.iter().take_while(|own| {
        matches!(own.presence, Presence::Always) && own.reserve == 0 && cx.widths.fixed(own.part.node).is_some()
    });
    let header = Sequence { fields: leading.cloned().collect(), functions: None, ..whole.clone() };
    if header.fields.len() == whole.fields.len() || header.fields.iter().all(|own| own.role != FieldRole::Member) {
        return None;
    }
    let read = yielding(|code| {
        let presence_bits = whole.preamble_bits();
        code.extend((presence_bits > 0).then(|| Input.run(Primitive::Skip, [presence_bits.into()], field)));
        Ok(decode_structures::sequence(cx, code, &header, def, field)?.wrapped(ty))
    });
    read.ok()
}

pub fn framing(cx: &mut Context<'_>, id: NodeId, field: &FieldPath) -> Option<Framing> {
    if cx.model.rules == Rules::Der {
        return Some(Framing::Tagged);
    }
    let (envelope, (_, sequence)) = (Envelope::of_any_size(cx.plan, id)?, outermost(cx.plan, id)?);
    let end = cx.scope.local("end", LocalType::Size);
    let edges = Edges::placed(envelope.edges.iter().map(|edge| match *edge {
        Edge::AfterStart(bits) => Some(Expr::from(bits)),
        Edge::BeforeEnd(0) => Some(end.read()),
        Edge::BeforeEnd(bits) => Some(end.read().with(Operation::SaturatingAddSigned, Expr::integer(-(bits as i128)))),
        Edge::Unknown => None,
    }));
    // Without a validator a wrong checksum is no error.
    let checksums = envelope.checksums.iter().filter(|_| hooks::runs(sequence, Input));
    let verify = collected(|code| {
        checksums
            .into_iter()
            .try_for_each(|own| hooks::fill(cx, code, own, sequence, &edges, &field.member(&own.field())))
    });
    Some(Framing::Declared { length: envelope.length, end, verify: verify.ok()? })
}
