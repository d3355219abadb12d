//! Joins each run of fixed-width fields into a block, which is read or written under one bounds check.
//!
//! For example, a header of 3, 1, 1 and 11 bits becomes one block of 16. The fields are still checked one by one, and
//! the block's table of leaves lets an error name the field at which a short buffer ends.

use asnlens_runtime::BLOCK_BITS;

use crate::ir::visit::{self, Visitor};
use crate::ir::{Block, Leaf, Program, Purpose, Statement, Stream};

pub fn run(program: &mut Program) {
    let functions = program.functions.iter_mut().filter_map(|function| match function.purpose {
        Purpose::Encode => Some((Stream::Output, &mut function.body)),
        Purpose::Decode | Purpose::Fill => Some((Stream::Input, &mut function.body)),
        _ => None,
    });
    let codecs = program.codecs.iter_mut();
    let codecs = codecs.flat_map(|codec| {
        let decoders = [&mut codec.decode].into_iter().chain(&mut codec.header);
        decoders.map(|body| (Stream::Input, body)).chain([(Stream::Output, &mut codec.encode)])
    });
    for (stream, body) in functions.chain(codecs) {
        visit::block(&mut Merger(stream), body);
    }
}

fn bits(leaves: &[Leaf]) -> usize {
    leaves.iter().map(|leaf| leaf.bits).sum()
}

struct Merger(Stream);

impl Visitor for Merger {
    fn block(&mut self, block: &mut Block) {
        let mut run = Run::default();
        for mut statement in std::mem::take(block) {
            let Statement::Field { leaves: Some(leaves), body, .. } = &mut statement else {
                run.end(self.0, block);
                block.push(statement);
                continue;
            };
            // The block around this field serves its parts too.
            visit::block(&mut Splitter, body);
            if bits(&run.leaves) + bits(leaves) > BLOCK_BITS {
                run.end(self.0, block);
            }
            run.leaves.extend(leaves.iter().cloned());
            run.fields.push(statement);
        }
        run.end(self.0, block);
    }
}

#[derive(Default)]
struct Run {
    fields: Block,
    leaves: Vec<Leaf>,
}

impl Run {
    fn end(&mut self, stream: Stream, block: &mut Block) {
        let Run { fields, leaves } = std::mem::take(self);
        if leaves.len() < 2 {
            block.extend(fields);
        } else {
            block.push(Statement::Merged { stream, leaves, body: fields });
        }
    }
}

/// Takes blocks apart again.
struct Splitter;

impl Visitor for Splitter {
    fn block(&mut self, block: &mut Block) {
        for statement in std::mem::take(block) {
            match statement {
                Statement::Merged { body, .. } => block.extend(body),
                other => block.push(other),
            }
        }
    }
}
