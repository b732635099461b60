//! Cuts a block into runs of one kind of code, or of other data.

use crate::coder::Coder;
use crate::model::machine::{Isa, detect, to_absolute, to_relative};

/// The unit in which code is looked for.
const PIECE: usize = 4096;

/// What a run holds, and how far into it the first whole ARM64 instruction starts.
type Kind = (Option<Isa>, u8);

/// A run's kind is coded as its index here.
const KINDS: [Kind; 7] = [
    (None, 0),
    (Some(Isa::X86), 0),
    (Some(Isa::X86_64), 0),
    (Some(Isa::Arm64), 0),
    (Some(Isa::Arm64), 1),
    (Some(Isa::Arm64), 2),
    (Some(Isa::Arm64), 3),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ByteRun {
    pub isa: Option<Isa>,
    skew: u8,
    pub len: usize,
}

impl ByteRun {
    pub fn data(len: usize) -> Self {
        Self { isa: None, skew: 0, len }
    }

    /// The run with which `bytes`, not empty, starts.
    pub fn find(bytes: &[u8]) -> Self {
        let kind_at = |start: usize| {
            // A short last piece is judged together with what comes before it.
            let start = start.min(bytes.len().saturating_sub(PIECE) / 4 * 4);
            kind_of(&bytes[start..bytes.len().min(start + PIECE)])
        };
        let (isa, skew) = kind_at(0);
        let end = (PIECE..bytes.len()).step_by(PIECE).find(|&start| kind_at(start) != (isa, skew));
        Self { isa, skew, len: end.unwrap_or(bytes.len()) }
    }

    /// Codes the kind and length of the run with which `bytes`, not empty, starts.
    pub fn code<C: Coder + ?Sized>(coder: &mut C, bytes: &[u8]) -> Self {
        let run = if coder.decodes() { Self::data(bytes.len()) } else { Self::find(bytes) };
        let kind = KINDS.iter().position(|&kind| kind == (run.isa, run.skew)).unwrap_or(0);
        let (isa, skew) = KINDS[coder.uniform(KINDS.len() as u32, kind as u32) as usize];
        let pieces = |len: usize| len.div_ceil(PIECE) as u32;
        let further = coder.uniform(pieces(bytes.len()), pieces(run.len) - 1) as usize;
        Self { isa, skew, len: bytes.len().min((further + 1) * PIECE) }
    }

    /// The address of a run that starts at `position`, such that ARM64 instructions are aligned.
    pub fn address(&self, position: u64) -> u64 {
        let skew = u64::from(self.skew);
        match self.isa {
            Some(Isa::Arm64) => (position + skew).next_multiple_of(4) - skew,
            _ => position,
        }
    }

    pub fn filter(&self, bytes: &mut [u8], position: u64) {
        if let Some(isa) = self.isa {
            to_absolute(isa, bytes, self.address(position));
            self.reverse_words(bytes);
        }
    }

    pub fn unfilter(&self, bytes: &mut [u8], position: u64) {
        if let Some(isa) = self.isa {
            self.reverse_words(bytes);
            to_relative(isa, bytes, self.address(position));
        }
    }

    /// An ARM64 instruction has its opcode last, where it could not help to predict the operands.
    fn reverse_words(&self, bytes: &mut [u8]) {
        if let (Some(Isa::Arm64), Some(aligned)) = (self.isa, bytes.get_mut(self.skew.into()..)) {
            aligned.as_chunks_mut::<4>().0.iter_mut().for_each(|word| word.reverse());
        }
    }
}

fn kind_of(piece: &[u8]) -> Kind {
    let is_arm64 = |skew: u8| piece.get(usize::from(skew)..).and_then(detect) == Some(Isa::Arm64);
    match detect(piece) {
        Some(isa) => (Some(isa), 0),
        None => {
            (1..4).find(|&skew| is_arm64(skew)).map_or((None, 0), |skew| (Some(Isa::Arm64), skew))
        }
    }
}
