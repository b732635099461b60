//! The models of arrays and of sequences as coders of extents, with a row for each strength.

use crate::arrays::Arrays;
use crate::coder::{AnyCoder, Coder, RangeDecoder, RangeEncoder};
use crate::detect::NumberedLines;
use crate::detect::arrays::{Framing, field_type, framing};
use crate::error::Result;
use crate::memory::{resize, try_box};
use crate::model::bitwise::Strength;
use crate::sequences::Sequences;
use alloc::vec::Vec;
use ctxcomp_base::extent_coder::{CoderInfo, ExtentCoder, Task};
use ctxcomp_base::layout::Layout;

/// What a model of each strength allocates at most.
const MEMORY: [usize; 3] = [2 << 20, 7 << 20, 56 << 20];

macro_rules! row {
    ($name:literal, $id:literal, $model:ident, $strength:ident) => {
        CoderInfo {
            name: $name,
            id: $id,
            takes: $model::takes,
            memory: |_, _| Strength::$strength.pick(MEMORY) as u64,
            build: || {
                let model = $model::new(Strength::$strength, Strength::$strength.pick(MEMORY))?;
                Ok(try_box(RangeCoded(model))?)
            },
        }
    };
}

pub const CODERS: &[CoderInfo] = &[
    row!("arrays-fast", 8, Arrays, Fast),
    row!("arrays-balanced", 9, Arrays, Balanced),
    row!("arrays-max", 10, Arrays, Max),
    row!("bases-fast", 11, Sequences, Fast),
    row!("bases-balanced", 12, Sequences, Balanced),
    row!("bases-max", 13, Sequences, Max),
];

/// A model whose way through an extent is written once, for both directions.
trait ExtentModel: Send + Sync {
    fn takes(layout: &Layout) -> bool;

    fn code_extent(&mut self, coder: &mut AnyCoder<'_, '_>, task: &Task<'_>, bytes: &mut [u8]);
}

struct RangeCoded<M>(M);

impl<M: ExtentModel> ExtentCoder for RangeCoded<M> {
    fn encode(&mut self, task: &Task<'_>, bytes: &mut [u8], code: &mut Vec<u8>) -> Result<bool> {
        let start = code.len();
        resize(code, start + bytes.len())?;
        let mut coder = RangeEncoder::new(&mut code[start..], task.interrupt);
        self.0.code_extent(&mut AnyCoder::Encoder(&mut coder), task, bytes);
        let len = coder.finish()?;
        code.truncate(start + len.unwrap_or(0));
        Ok(len.is_some())
    }

    fn decode(&mut self, task: &Task<'_>, code: &[u8], bytes: &mut [u8]) -> Result<()> {
        let mut coder = RangeDecoder::new(code, task.interrupt);
        self.0.code_extent(&mut AnyCoder::Decoder(&mut coder), task, bytes);
        coder.finish()
    }
}

impl ExtentModel for Arrays {
    fn takes(layout: &Layout) -> bool {
        matches!(layout, Layout::Numbers { number, .. } if field_type(number.element).is_some())
    }

    fn code_extent(&mut self, coder: &mut AnyCoder<'_, '_>, task: &Task<'_>, bytes: &mut [u8]) {
        if !task.continues {
            self.start_array();
        }
        let framing = match (coder.decodes(), task.continues) {
            (true, _) => Framing::default(),
            (_, true) => self.sequel(),
            _ => framing(bytes, task.layout, task.phase).unwrap_or_default(),
        };
        let row = match task.layout {
            Layout::Numbers { width: 1.., .. } => {
                task.layout.period() / framing.layout.stride().max(1) as u64
            }
            _ => 0,
        };
        self.code_rows(coder, bytes, 0, framing, usize::try_from(row).unwrap_or(0));
    }
}

impl ExtentModel for Sequences {
    fn takes(layout: &Layout) -> bool {
        *layout == Layout::Bases
    }

    fn code_extent(&mut self, coder: &mut AnyCoder<'_, '_>, task: &Task<'_>, bytes: &mut [u8]) {
        if !task.continues {
            self.start_sequence();
        }
        let numbered = (!coder.decodes()).then(|| NumberedLines::read(bytes)).flatten();
        let numbered = numbered.filter(|&(_, len)| len == bytes.len()).map(|(lines, _)| lines);
        if coder.uniform(2, numbered.is_some().into()) == 1 {
            self.code_numbered(coder, bytes, numbered.unwrap_or_default());
        } else {
            self.code_lines(coder, bytes, 0, true);
        }
    }
}

#[cfg(test)]
mod tests;
