//! The parts of a model that only the second generation has.

use super::run::FieldModel;
use super::skewed::Frequencies;
use super::specialists::Specialists;
use crate::error::Result;
use crate::memory::try_box;
use crate::mixing::contexts::fields::cursor::Cursor;
use crate::mixing::contexts::least_squares::Fits;
use crate::mixing::history::sizes::Sizes;
use crate::model::bitwise::Strength;
use alloc::boxed::Box;
use bytemuck::Zeroable;

pub struct Parts {
    pub specialists: Specialists,
    /// Whether a specialist coded the last run.
    pub was_special: bool,
    pub fields: FieldModel,
    pub fits: Fits,
    pub skewed: Frequencies,
    /// The bytes that tables have room for.
    pub seen: u64,
    /// A model for messages learns all content with the mixer, since only the mixer codes messages.
    pub for_messages: bool,
    /// A bit for each context whose common slots are in the table.
    pub common_slots: u8,
    /// Where the fields were when the message began.
    checkpoint: Cursor,
}

impl Parts {
    pub fn new(strength: Strength, sizes: &Sizes) -> Result<Box<Self>> {
        let fields = FieldModel::new(sizes)?;
        try_box(Self {
            specialists: Specialists::new(strength, sizes.specialists),
            was_special: false,
            checkpoint: fields.fields.cursor,
            fields,
            fits: Fits::new(strength)?,
            skewed: Zeroable::zeroed(),
            seen: 0,
            common_slots: 0,
            for_messages: false,
        })
    }

    /// Without the specialists, and with room for a message of `bytes`.
    pub fn memory(strength: Strength, sizes: &Sizes, bytes: usize) -> u64 {
        /// The padding of its tables.
        const BOOKKEEPING: u64 = 2 << 10;
        FieldModel::memory(sizes, bytes)
            + Fits::memory(strength)
            + size_of::<Self>() as u64
            + BOOKKEEPING
    }

    pub fn try_clone(&self) -> Result<Box<Self>> {
        try_box(Self {
            specialists: self.specialists.try_clone()?,
            fields: self.fields.try_clone()?,
            fits: self.fits.try_clone()?,
            ..*self
        })
    }

    /// Starts recording, with room for the changes of so many bytes.
    pub fn begin(&mut self, bytes: usize) -> Result<()> {
        self.checkpoint = self.fields.fields.cursor;
        self.fields.fields.begin(bytes)
    }

    /// False if there were too many changes to record.
    pub fn undo(&mut self) -> bool {
        self.fields.fields.cursor = self.checkpoint;
        self.fields.fields.undo()
    }
}
