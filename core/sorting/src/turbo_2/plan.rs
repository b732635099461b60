//! Cuts a block into stretches, each of which is treated in one way. Only an encoder looks at the
//! content, so the detectors are no part of this model's format.

use crate::coder::Coder;
use crate::detect::arrays::{self, Framing};
use crate::detect::{Class, Kind, PIECE, Sampling, classify, next_run};
use crate::model::machine::Isa;
use alloc::vec::Vec;
use core::ops::Range;

/// Bytes that coincide at most this many percent as often as random ones are passed through.
const NOISE_LIMIT: u64 = 108;
/// A shorter stretch of text, binary data or numbers is sorted together with what came before it.
const MIN_STRETCH: usize = 8 * PIECE;
/// The most binary data that is taken to be like what came before, without a look at its layout.
const MAX_UNSEEN: usize = 512 << 10;
/// Text or binary data is sorted with the other if that is so many times as long.
const MAJORITY: usize = 4;
const ISAS: [Isa; 3] = [Isa::X86, Isa::X86_64, Isa::Arm64];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Treatment {
    Text,
    Binary,
    Code(Isa),
    Noise,
    Samples(Sampling),
    /// A decoder is told the layout only when the numbers are coded.
    Array(Framing),
}

pub struct Stretch {
    pub treatment: Treatment,
    pub range: Range<usize>,
}

/// Every stretch but the last is of whole pieces.
pub const fn max_stretches(len: usize) -> usize {
    len.div_ceil(PIECE)
}

impl Treatment {
    pub fn index(self) -> u32 {
        match self {
            Self::Text => 0,
            Self::Binary => 1,
            Self::Code(_) => 2,
            Self::Noise => 3,
            Self::Samples(_) => 4,
            Self::Array(_) => 5,
        }
    }

    fn code(self, coder: &mut impl Coder) -> Self {
        match (coder.uniform(6, self.index()), self) {
            (0, _) => Self::Text,
            (1, _) => Self::Binary,
            (2, _) => {
                let known = ISAS.iter().position(|&isa| self == Self::Code(isa)).unwrap_or(0);
                Self::Code(ISAS[coder.uniform(3, known as u32) as usize])
            }
            (3, _) => Self::Noise,
            (4, Self::Samples(sampling)) => Self::Samples(sampling.code(coder)),
            (4, _) => {
                let any =
                    Sampling { width: 1, big_endian: false, phase: 0, channels: 1, stride: 0 };
                Self::Samples(any.code(coder))
            }
            (_, Self::Array(_)) => self,
            _ => Self::Array(Framing::default()),
        }
    }

    /// The same treatment for the bytes so much further on.
    fn after(self, len: usize) -> Self {
        let Self::Array(run) = self else { return self };
        Self::Array(Framing { phase: (run.phase + len) % run.layout.stride(), ..run })
    }

    /// For `bytes` of `kind`, of which `sequel` would carry on the stretch before.
    fn of(kind: Kind, bytes: &[u8], sequel: Option<Self>) -> Self {
        let otherwise = match kind {
            Kind::Text | Kind::Script => return Self::Text,
            Kind::Code(isa) => return Self::Code(isa),
            Kind::Noise => Self::Noise,
            Kind::Samples(sampling) => Self::Samples(sampling),
            _ => Self::Binary,
        };
        let sequel = if let Some(Self::Array(run)) = sequel { Some(run) } else { None };
        if sequel.is_none() && bytes.len() < MIN_STRETCH {
            return otherwise;
        }
        // The start of a long run of noise says enough, and is quickly searched.
        let sample = &bytes[..bytes.len().min(4 * MIN_STRETCH)];
        match arrays::find(sample, sequel) {
            Some((range, run)) if 4 * range.len() >= 3 * sample.len() => {
                let stride = run.layout.stride();
                Self::Array(run).after(stride - range.start % stride)
            }
            _ => otherwise,
        }
    }
}

/// Fills `plan`, which is empty and has room, with the stretches of a block.
pub fn survey(block: &[u8], plan: &mut Vec<Stretch>) {
    let (mut start, mut before) = (0, None);
    while start < block.len() {
        let (kind, mut len) = next_run(&block[start..], start as u32, before, NOISE_LIMIT);
        let sequel = plan.last().map(|last| last.treatment.after(last.range.len()));
        let treatment = match (Treatment::of(kind, &block[start..][..len], sequel), sequel) {
            (kept @ (Treatment::Code(_) | Treatment::Noise), _) => kept,
            (found, _) if len >= MIN_STRETCH || Some(found) == sequel => found,
            (_, Some(sorted @ (Treatment::Text | Treatment::Binary))) => sorted,
            (Treatment::Text, None) => Treatment::Text,
            _ => Treatment::Binary,
        };
        match plan.last_mut() {
            Some(last) if sequel == Some(treatment) => {
                // Finding a layout takes as long as sorting, so one that has lasted is trusted for a while.
                if len >= MIN_STRETCH
                    && !matches!(kind, Kind::Text | Kind::Script | Kind::Code(_) | Kind::Noise)
                {
                    let rest = &block[start + len..];
                    len += binary_len(&rest[..rest.len().min(MAX_UNSEEN).min(last.range.len())]);
                }
                last.range.end += len;
            }
            _ => plan.push(Stretch { treatment, range: start..start + len }),
        }
        (start, before) = (start + len, Some(kind));
    }
    join_minority(plan);
}

/// How far `bytes` seem to be binary data, by the last piece of every four.
fn binary_len(bytes: &[u8]) -> usize {
    let is_binary = |four: &&[u8]| {
        matches!(classify(&four[3 * PIECE..], 0, NOISE_LIMIT), Class::Binary | Class::Blank)
    };
    4 * PIECE * bytes.chunks_exact(4 * PIECE).take_while(is_binary).count()
}

/// The text in a database or a program has much in common with the binary data around it.
fn join_minority(plan: &mut [Stretch]) {
    let pair = [Treatment::Text, Treatment::Binary];
    let [text, binary]: [usize; 2] = pair.map(|wanted| {
        plan.iter()
            .filter(|stretch| stretch.treatment == wanted)
            .map(|stretch| stretch.range.len())
            .sum()
    });
    if text.max(binary) >= MAJORITY * text.min(binary) {
        for stretch in plan.iter_mut().filter(|stretch| pair.contains(&stretch.treatment)) {
            stretch.treatment = pair[usize::from(binary > text)];
        }
    }
}

/// Codes the plan of a block of `len` bytes. A decoder's is empty, and has room.
pub fn code(coder: &mut impl Coder, plan: &mut Vec<Stretch>, len: usize) {
    let (mut start, mut index) = (0, 0);
    while start < len {
        if coder.decodes() {
            plan.push(Stretch { treatment: Treatment::Text, range: start..len });
        }
        let Stretch { treatment, range } = &mut plan[index];
        *treatment = treatment.code(coder);
        let pieces =
            coder.uniform(max_stretches(len - start) as u32, max_stretches(range.len()) as u32 - 1);
        range.end = len.min(start + (1 + pieces as usize) * PIECE);
        (start, index) = (range.end, index + 1);
    }
}
