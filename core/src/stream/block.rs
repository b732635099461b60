//! A block on its way through an encoder or a decoder.

use crate::error::{Error, ErrorKind, Result, error};
use crate::frame::{Place, SECTIONS, mask, verifies};
use crate::interrupt::Interrupt;
use crate::model::Spec;
use crate::repeats::{Delta, Earlier, Past};
use crate::survey::Finding;
use crate::unpack::UnpackPlan;
use crate::unpack::excerpt::{Excerpt, ExcerptReader};
use alloc::boxed::Box;
use alloc::vec::Vec;

/// The encoder fills `code` from `text`, and the decoder the reverse.
#[derive(Default)]
pub(super) struct Block {
    pub place: Place,
    /// The members that the block lists.
    pub index: Vec<u8>,
    /// The code of the copies.
    pub copies: Vec<u8>,
    /// What turns the text into the literals, if they are not the same.
    pub recipe: Vec<u8>,
    /// While encoding, the text and the makings of its recipe, until the segment's coder takes them.
    pub plan: Option<Box<UnpackPlan>>,
    /// While encoding, the bytes that unpacking may lose at first if this block starts a segment.
    pub credit: usize,
    /// While encoding: the layouts in the text, whether a flush has cut the block short, and whether
    /// its text can be decoded without the blocks before.
    pub findings: Vec<Finding>,
    pub is_flushed: bool,
    pub is_independent: bool,
    /// While encoding, whether the block was cut for `fast` to sort.
    pub suits_sorting: bool,
    /// The code of the delta, and its primer. While decoding, the old text that it works on.
    pub delta: Vec<u8>,
    pub primer: Vec<u8>,
    pub old_text: Vec<u8>,
    /// The table of extents.
    pub table: Vec<u8>,
    /// What is coded. After decoding it is the literals, which without copies are the whole
    /// content.
    pub text: Vec<u8>,
    pub code: Vec<u8>,
    /// Where the content starts in the decoder's output.
    pub position: u64,
}

impl Block {
    /// What follows the header in the frame.
    pub fn payload(&self) -> [&[u8]; SECTIONS] {
        let coded = if self.place.header.code_len.is_some() { &self.code } else { &self.text };
        [&self.index, &self.copies, &self.recipe, &self.delta, &self.table, coded]
    }

    /// The buffers for the payload, each with the length that the header gives it.
    pub fn payload_mut(&mut self) -> impl Iterator<Item = (&mut Vec<u8>, usize)> {
        let header = &self.place.header;
        let coded = if header.code_len.is_some() { &mut self.code } else { &mut self.text };
        [
            &mut self.index,
            &mut self.copies,
            &mut self.recipe,
            &mut self.delta,
            &mut self.table,
            coded,
        ]
        .into_iter()
        .zip(header.section_lens())
    }

    /// What the literals take in the payload.
    pub fn coded_len(&self) -> usize {
        self.payload().iter().map(|section| section.len()).sum::<usize>()
            - (self.index.len() + self.copies.len())
    }

    /// Turns the payload into what a frame holds, or back.
    pub fn mask(&mut self) {
        let (version, hash) = (self.place.version, self.place.header.hash);
        if version >= 3 {
            self.payload_mut().for_each(|(section, _)| mask(section, hash));
        }
    }

    /// The most bytes that a block with this header holds while it is in flight.
    #[cfg(feature = "std")]
    pub fn held_bytes(&self) -> u64 {
        let header = &self.place.header;
        // A plan has the literals and its notes on them besides the text.
        let buffers = if header.unpacking.is_some() { 3 } else { 2 };
        let delta = header.delta.map_or(0, |delta| {
            delta.len + delta.primer_len + self.old_text.len() + (buffers - 1) * delta.whole_len
        });
        (header.copies_len() + buffers * (header.share() - header.primer_len()) + delta) as u64
    }

    /// Those of its delta, if it has one.
    pub fn excerpts(&self, spec: &Spec, interrupt: &Interrupt) -> Result<Vec<Excerpt>> {
        let Some(delta) = self.place.header.delta else { return Ok(Vec::new()) };
        Delta::parse(&self.delta, delta.whole_len)?.excerpts(spec.block_size(), interrupt)
    }

    /// Reads the old text, without which a block with a delta cannot be decoded.
    pub fn load_old_text(
        &mut self,
        earlier: &Earlier<'_>,
        reader: &mut ExcerptReader,
        spec: &Spec,
        interrupt: &Interrupt,
    ) -> Result<()> {
        self.old_text = self
            .excerpts(spec, interrupt)
            .and_then(|excerpts| earlier.old_text(&excerpts, reader, interrupt))
            .map_err(|cause| self.located(cause))?;
        Ok(())
    }

    /// Checks the header and the payload as they lie, which only format 3 allows.
    pub fn verify_stored(&self) -> Result<()> {
        let Place { header, version, previous_checksum, .. } = self.place;
        if version < 3 {
            return Ok(());
        }
        verify(header.stored_check(previous_checksum, self.payload()), header.checksum)
    }

    pub fn verify_index(&self) -> Result<()> {
        self.verify_section(&self.index, self.place.header.index.map(|index| index.checksum))
    }

    pub fn verify_copies(&self) -> Result<()> {
        self.verify_section(&self.copies, self.place.header.copies.map(|copies| copies.checksum))
    }

    fn verify_section(&self, section: &[u8], checksum: Option<u32>) -> Result<()> {
        let Some(checksum) = checksum else { return Ok(()) };
        verify(self.place.checks().section(section, self.place.header.content_len), checksum)
    }

    pub fn verify_literals(&self) -> Result<()> {
        match self.place.header.copies {
            None => self.verify_content(&self.text),
            Some(_) if self.text.is_empty() => Ok(()),
            Some(copies) => verify(self.place.checks().literals(&self.text), copies.literals_hash),
        }
    }

    pub fn verify_content(&self, content: &[u8]) -> Result<()> {
        let header = &self.place.header;
        verify(self.place.checks().content(content, header.last), header.hash)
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

fn verify<T: PartialEq>(found: T, expected: T) -> Result<()> {
    if found != expected && verifies() {
        return Err(Error::new(ErrorKind::Corrupt, "its checksum does not match"));
    }
    Ok(())
}
