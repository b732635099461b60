//! A block on its way through an encoder or a decoder.

use crate::error::{Error, ErrorKind, Result, error};
use crate::frame::{BlockHeader, Place, verifies};
use crate::interrupt::Interrupt;
use crate::repeats::Past;
use crate::unpack::Plan;
use alloc::boxed::Box;
use alloc::vec::Vec;

/// The encoder fills `code` from `text`, and the decoder the reverse.
#[derive(Default)]
pub(super) struct Block {
    pub place: Place,
    /// The code of the copies.
    pub copies: Vec<u8>,
    /// What turns the text into the literals, if they are not the same.
    pub recipe: Vec<u8>,
    /// While encoding, the text and the makings of its recipe, until the segment's coder takes them.
    pub plan: Option<Box<Plan>>,
    /// While encoding, the bytes that unpacking may lose at first if this block starts a segment.
    pub credit: usize,
    /// What the model codes. After decoding it is the literals, which without copies are the whole
    /// content.
    pub text: Vec<u8>,
    pub code: Vec<u8>,
    /// Where the content starts in the decoder's output.
    pub position: u64,
}

impl Block {
    /// What follows the header in the frame.
    pub fn payload(&self) -> [&[u8]; 3] {
        [
            &self.copies,
            &self.recipe,
            if self.place.header.code_len.is_some() { &self.code } else { &self.text },
        ]
    }

    /// The buffers for the payload, each with the length that the header gives it.
    pub fn payload_mut(&mut self) -> [(&mut Vec<u8>, usize); 3] {
        let header = &self.place.header;
        let coded = match header.code_len {
            Some(len) => (&mut self.code, len),
            None => (&mut self.text, header.text_len),
        };
        [(&mut self.copies, header.copies_len()), (&mut self.recipe, header.recipe_len()), coded]
    }

    /// The most bytes that a block with this header holds while it is in flight.
    #[cfg(feature = "std")]
    pub fn held_bytes(&self) -> u64 {
        let header = &self.place.header;
        // A plan has the literals and its notes on them besides the text.
        let buffers = if header.unpacking.is_some() { 3 } else { 2 };
        (header.copies_len() + buffers * (header.modelled_len() - header.primer_len())) as u64
    }

    pub fn verify_copies(&self) -> Result<()> {
        let Some(copies) = self.place.header.copies else { return Ok(()) };
        verify(BlockHeader::part(self.place.previous_checksum, &self.copies), copies.checksum)
    }

    pub fn verify_literals(&self) -> Result<()> {
        match self.place.header.copies {
            None => self.verify_content(&self.text),
            Some(_) if self.text.is_empty() => Ok(()),
            Some(copies) => {
                let found = BlockHeader::part(self.place.previous_checksum, &self.text);
                verify(found, copies.literals_checksum)
            }
        }
    }

    pub fn verify_content(&self, content: &[u8]) -> Result<()> {
        let Place { header, previous_checksum, .. } = self.place;
        verify(BlockHeader::chain(previous_checksum, content, header.last), header.checksum)
    }

    /// The verified content of a block that has been decoded, and that follows `past`.
    pub fn into_content(self, past: &Past, interrupt: &Interrupt) -> Result<Vec<u8>> {
        if self.place.header.copies.is_none() {
            return Ok(self.text);
        }
        past.restore(&self.copies, &self.text, self.place.header.content_len, interrupt, |_| Ok(()))
            .and_then(|content| self.verify_content(&content).map(|()| content))
            .map_err(|cause| self.located(cause))
    }

    /// Adds the block's place to the message of a fault in it.
    pub fn located(&self, cause: Error) -> Error {
        match cause.kind() {
            ErrorKind::Corrupt => {
                error!(Corrupt, "corrupt block at byte {} of the content: {cause}", self.position)
            }
            _ => cause,
        }
    }
}

fn verify(found: u32, expected: u32) -> Result<()> {
    if found != expected && verifies() {
        return Err(Error::new(ErrorKind::Corrupt, "its checksum does not match"));
    }
    Ok(())
}
