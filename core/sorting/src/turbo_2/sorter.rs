//! The way of a block through the sorting side of the model. Nothing is kept from block to block.

use super::part::Stages;
use super::plan::{self, Stretch, Treatment};
use super::samples::{self, Samples};
use crate::arrays::Arrays;
use crate::coder::{AnyCoder, Coder, RangeDecoder, RangeEncoder};
use crate::error::Result;
use crate::memory::Table;
use crate::model::bitwise::Strength;
use crate::model::machine::{self, Isa};
use crate::stages::pace::Pace;
use crate::vector::Path;
use alloc::vec::Vec;

const ARRAYS_MEMORY: usize = 4 << 20;
/// The padding of the tables.
const BOOKKEEPING: usize = 1024;
/// A treatment for each part, in the order in which the parts are coded.
const PARTS: [Treatment; 4] =
    [Treatment::Text, Treatment::Binary, Treatment::Code(Isa::X86), Treatment::Noise];

/// The coders of streams. The model of arrays is compiled once for both.
pub trait StreamCoder<'a>: Coder {
    fn any(&mut self) -> AnyCoder<'_, 'a>;
}

impl<'a> StreamCoder<'a> for RangeEncoder<'a> {
    fn any(&mut self) -> AnyCoder<'_, 'a> {
        AnyCoder::Encoder(self)
    }
}

impl<'a> StreamCoder<'a> for RangeDecoder<'a> {
    fn any(&mut self) -> AnyCoder<'_, 'a> {
        AnyCoder::Decoder(self)
    }
}

pub struct Sorter {
    plan: Vec<Stretch>,
    pub stages: Stages,
    samples: Table<samples::Tables>,
}

impl Sorter {
    /// For blocks of at most `len` bytes.
    pub fn new(len: usize) -> Result<Self> {
        let mut plan = Vec::new();
        plan.try_reserve_exact(plan::max_stretches(len))?;
        Ok(Self { plan, stages: Stages::new(len)?, samples: Table::new(1)? })
    }

    pub fn memory(len: usize) -> usize {
        let plan = plan::max_stretches(len) * size_of::<Stretch>();
        // The suffix sorter takes up to a byte a byte for a moment.
        let passing = ARRAYS_MEMORY.max(len);
        plan + Stages::memory(len) + size_of::<samples::Tables>() + passing + BOOKKEEPING
    }

    pub fn capacity(&self) -> usize {
        self.stages.text.len()
    }

    /// `None` if the coder stopped it, or the code is damaged, which the block's checksum will show.
    pub fn code<'a>(&mut self, coder: &mut impl StreamCoder<'a>, block: &mut [u8]) -> Option<()> {
        self.plan.clear();
        if !coder.decodes() {
            plan::survey(block, &mut self.plan);
        }
        plan::code(coder, &mut self.plan, block.len());
        let mut pace = Pace::default();
        for part in PARTS {
            self.code_part(coder, &mut pace, part, block)?;
        }
        self.code_numbers(coder, &mut pace, block)
    }

    fn code_part(
        &mut self,
        coder: &mut impl Coder,
        pace: &mut Pace,
        part: Treatment,
        block: &mut [u8],
    ) -> Option<()> {
        let stretches =
            self.plan.iter().filter(|stretch| stretch.treatment.index() == part.index());
        let mut len = 0;
        for Stretch { treatment, range } in stretches.clone() {
            let gathered = &mut self.stages.text[len..][..range.len()];
            len += range.len();
            if !coder.decodes() {
                gathered.copy_from_slice(&block[range.clone()]);
                if let Treatment::Code(isa) = *treatment {
                    machine::to_absolute(isa, gathered, range.start as u64);
                }
            }
        }
        if len > 0 {
            self.stages.code(coder, pace, part, len)?;
        }
        let mut gathered = &self.stages.text[..len];
        for Stretch { treatment, range } in stretches.filter(|_| coder.decodes()) {
            let bytes = &mut block[range.clone()];
            bytes.copy_from_slice(gathered.split_off(..range.len())?);
            if let Treatment::Code(isa) = *treatment {
                machine::to_relative(isa, bytes, range.start as u64);
            }
        }
        Some(())
    }

    /// Codes the samples and the arrays where they lie.
    fn code_numbers<'a>(
        &mut self,
        coder: &mut impl StreamCoder<'a>,
        pace: &mut Pace,
        block: &mut [u8],
    ) -> Option<()> {
        let (tables, mut arrays) = (&mut self.samples[0], None);
        bytemuck::write_zeroes(tables);
        for Stretch { treatment, range } in &self.plan {
            let bytes = &mut block[range.clone()];
            match *treatment {
                Treatment::Samples(sampling) => {
                    Path::best().run(Samples { coder, pace, tables, sampling, bytes })?
                }
                Treatment::Array(run) => {
                    if arrays.is_none() {
                        let built = Arrays::new(Strength::Fast, ARRAYS_MEMORY);
                        arrays = built.inspect_err(|_| coder.run_out_of_memory()).ok();
                    }
                    arrays
                        .as_mut()?
                        .code(&mut coder.any(), bytes, pace.done(), run)
                        .then_some(())?;
                }
                _ => continue,
            }
            pace.finish(coder, range.len())?;
        }
        Some(())
    }
}
