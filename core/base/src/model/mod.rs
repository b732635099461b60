//! What an adaptive model is, and the parts that several families of models share.

pub mod bitwise;
pub mod machine;

use crate::coder::{Coder, Learner, Poll, RangeDecoder, RangeEncoder};
use crate::error::Result;
use crate::interrupt::Interrupt;
use crate::layout::Extent;
use crate::memory::try_box;
use alloc::boxed::Box;

/// An adaptive model. It allocates when it is built or asked to reserve, and never while it codes.
pub trait Model: Send + Sync + Sized + 'static {
    /// Codes and learns a block, carrying on from the one before. Afterwards `block` holds the
    /// content: a decoder has filled it, and any other coder finds it as it was.
    ///
    /// A decoder may return any outcome that has a probability, in any order: none may cause a
    /// panic or an endless loop. After [`Coder::mark`] has stopped it, the model is only dropped
    /// or asked to [`undo_message`](Self::undo_message).
    fn code<C: Coder + ?Sized>(&mut self, coder: &mut C, block: &mut [u8]);

    /// Comes before each block with the block's length, so that tables can grow with the content.
    fn reserve(&mut self, _len: usize) -> Result<()> {
        Ok(())
    }

    fn try_clone(&self) -> Result<Self>;

    /// Whether this model, built for the horizon `own`, predicts exactly as one built
    /// for `other` would. If so, a dictionary need not prime that one.
    fn serves(&self, own: u64, other: u64) -> bool {
        own == other
    }

    /// Starts a message, whose length the decoder does not know: it is given blocks that may be
    /// too long, and is stopped at a mark. So from here on the model marks bytes in order, and what
    /// it codes up to a mark depends on no later byte and not on the length of the block.
    fn begin_message(&mut self) -> Result<()> {
        Ok(())
    }

    /// Returns to the state before [`begin_message`](Self::begin_message), if that is cheaper than
    /// a copy. False leaves the model spent.
    fn undo_message(&mut self) -> bool {
        false
    }
}

/// The loop of a model that codes one byte at a time. `step` returns the byte that it coded.
#[inline(always)]
pub fn code_bytes<C: Coder + ?Sized>(
    coder: &mut C,
    block: &mut [u8],
    mut step: impl FnMut(&mut C, u8) -> u8,
) {
    for (index, byte) in block.iter_mut().enumerate() {
        *byte = step(coder, *byte);
        if !coder.mark(index..index + 1) {
            return;
        }
    }
}

/// Any [`Model`] behind a pointer. Streams dispatch once a block, to loops compiled for their coder.
/// A method that [`Model`] has too means the same here.
pub trait AnyModel: Send + Sync {
    fn encode(&mut self, coder: &mut RangeEncoder<'_>, block: &mut [u8]);
    fn decode(&mut self, coder: &mut RangeDecoder<'_>, block: &mut [u8]);
    /// Encodes with what is known of `parts` of the block, which are in order. True if that has changed what
    /// the model learned, so that [`learn`](Self::learn) would not come to the same state.
    fn encode_parts(
        &mut self,
        coder: &mut RangeEncoder<'_>,
        block: &mut [u8],
        _parts: &[Extent],
    ) -> bool {
        self.encode(coder, block);
        false
    }
    /// Codes with any other coder.
    fn code(&mut self, coder: &mut dyn Coder, block: &mut [u8]);
    /// [`learn`](Self::learn) calls it by itself.
    fn reserve(&mut self, _len: usize) -> Result<()> {
        Ok(())
    }
    /// Says, before it has learned anything, that the model is being primed for messages.
    fn expect_messages(&mut self) {}
    fn try_clone(&self) -> Result<BoxedModel>;
    fn begin_message(&mut self) -> Result<()>;
    fn undo_message(&mut self) -> bool;

    fn serves(&self, own: u64, other: u64) -> bool {
        own == other
    }

    fn learn(&mut self, block: &mut [u8], interrupt: &Interrupt) -> Result<()> {
        self.reserve(block.len())?;
        let mut learner = Learner(Poll::new(interrupt));
        self.code(&mut learner, block);
        learner.0.result()
    }

    /// Learns content that is not the stream's own: a dictionary, or a patch's primer.
    fn prime(&mut self, block: &mut [u8], interrupt: &Interrupt) -> Result<()> {
        self.learn(block, interrupt)
    }
}

pub type BoxedModel = Box<dyn AnyModel>;

pub fn boxed(model: impl Model) -> Result<BoxedModel> {
    Ok(try_box(model)?)
}

impl<M: Model> AnyModel for M {
    fn encode(&mut self, coder: &mut RangeEncoder<'_>, block: &mut [u8]) {
        Model::code(self, coder, block);
    }

    fn decode(&mut self, coder: &mut RangeDecoder<'_>, block: &mut [u8]) {
        Model::code(self, coder, block);
    }

    fn code(&mut self, coder: &mut dyn Coder, block: &mut [u8]) {
        Model::code(self, coder, block);
    }

    fn reserve(&mut self, len: usize) -> Result<()> {
        Model::reserve(self, len)
    }

    fn try_clone(&self) -> Result<BoxedModel> {
        boxed(Model::try_clone(self)?)
    }

    fn serves(&self, own: u64, other: u64) -> bool {
        Model::serves(self, own, other)
    }

    fn begin_message(&mut self) -> Result<()> {
        Model::begin_message(self)
    }

    fn undo_message(&mut self) -> bool {
        Model::undo_message(self)
    }
}
