//! Cuts a slice into stretches, each of which is treated in one way. Only an encoder looks at the
//! content.

use crate::detect::{Class, Kind, PIECE, classify};
use crate::error::Result;
use crate::layout::{Extent, Layout};
use crate::memory::push;
use crate::model::machine::Isa;
use crate::section::{DAMAGED, put_number, take_number};
use alloc::vec::Vec;
use core::ops::Range;

/// Bytes that coincide at most this many percent as often as random ones are passed through.
const NOISE_LIMIT: u64 = 108;
/// If the last of so many pieces is like what came before them, all are taken to be.
const STRIDE: usize = 8;
/// A shorter stretch of text or binary data is sorted together with what came before it.
const MIN_STRETCH: usize = 8 * PIECE;
/// Text or binary data is sorted with the other if that is so many times as long.
const MAJORITY: usize = 4;

/// The stretches of one treatment are joined, and coded in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Treatment {
    Text,
    Binary,
    Code,
    Noise,
}

impl Treatment {
    pub const ALL: [Self; 4] = [Self::Text, Self::Binary, Self::Code, Self::Noise];
}

const ISAS: [Isa; 3] = [Isa::X86, Isa::X86_64, Isa::Arm64];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stretch {
    pub treatment: Treatment,
    pub range: Range<usize>,
    /// For machine code, its instruction set and the address that the slice's first byte would have.
    pub machine: Option<(Isa, u32)>,
}

/// No plan has more. Only the last stretch before stated code or the end is shorter than a piece.
pub const fn max_stretches(len: usize) -> usize {
    2 * (len / PIECE) + 1
}

/// The plan of `bytes[slice]`, as ranges of that. `parts` are ranges of all the bytes.
pub fn survey(bytes: &[u8], slice: Range<usize>, parts: &[Extent]) -> Result<Vec<Stretch>> {
    let (mut plan, mut done, own) = (Vec::new(), 0, &bytes[slice.clone()]);
    for Extent { range, layout, offset } in parts {
        let (start, end) = (range.start.max(slice.start), range.end.min(slice.end));
        if let Layout::Code(isa) = *layout
            && start + PIECE <= end
        {
            let origin =
                (*offset as u32).wrapping_add(slice.start.wrapping_sub(range.start) as u32);
            let range = start - slice.start..end - slice.start;
            guess(own, done..range.start, &mut plan)?;
            done = range.end;
            push(
                &mut plan,
                Stretch { treatment: Treatment::Code, range, machine: Some((isa, origin)) },
            )?;
        }
    }
    guess(own, done..own.len(), &mut plan)?;
    join_short(&mut plan);
    join_minority(&mut plan);
    plan.dedup_by(|next, last| {
        let is_sequel = (next.treatment, next.machine) == (last.treatment, last.machine);
        last.range.end = if is_sequel { next.range.end } else { last.range.end };
        is_sequel
    });
    Ok(plan)
}

fn guess(bytes: &[u8], range: Range<usize>, plan: &mut Vec<Stretch>) -> Result<()> {
    let kind_at = |start: usize, before: Option<(Treatment, _)>| match classify(
        &bytes[start..range.end.min(start + PIECE)],
        0,
        NOISE_LIMIT,
    ) {
        Class::Kind(Kind::Text | Kind::Script) => (Treatment::Text, None),
        Class::Kind(Kind::Code(isa)) => (Treatment::Code, Some((isa, 0))),
        Class::Kind(Kind::Noise) => (Treatment::Noise, None),
        Class::Blank => match before {
            Some(before) if before.0 != Treatment::Noise => before,
            _ => (Treatment::Binary, None),
        },
        _ => (Treatment::Binary, None),
    };
    let (mut start, mut before, mut looked_until) = (range.start, None, 0);
    while start < range.end {
        let far = start + STRIDE * PIECE;
        // What is taken for noise is not compressed at all, so each piece of it is looked at.
        let lasting = before.filter(|&(treatment, _)| treatment != Treatment::Noise);
        let mut skipped = None;
        if lasting.is_some() && start >= looked_until && far <= range.end {
            (skipped, looked_until) =
                (lasting.filter(|&kind| kind == kind_at(far - PIECE, before)), far);
        }
        let end = if skipped.is_some() { far } else { range.end.min(start + PIECE) };
        let (treatment, machine) = skipped.unwrap_or_else(|| kind_at(start, before));
        match plan.last_mut() {
            Some(last) if before == Some((treatment, machine)) => last.range.end = end,
            _ => push(plan, Stretch { treatment, range: start..end, machine })?,
        }
        (start, before) = (end, Some((treatment, machine)));
    }
    Ok(())
}

fn is_plain(treatment: Treatment) -> bool {
    matches!(treatment, Treatment::Text | Treatment::Binary)
}

fn join_short(plan: &mut [Stretch]) {
    for index in 1..plan.len() {
        let (before, stretch) = (plan[index - 1].treatment, &mut plan[index]);
        if is_plain(before) && is_plain(stretch.treatment) && stretch.range.len() < MIN_STRETCH {
            stretch.treatment = before;
        }
    }
}

/// The text in a database or a program has much in common with the binary data around it.
fn join_minority(plan: &mut [Stretch]) {
    let [text, binary] = [Treatment::Text, Treatment::Binary].map(|wanted| total(plan, wanted));
    if text.max(binary) >= MAJORITY * text.min(binary) {
        for stretch in plan.iter_mut().filter(|stretch| is_plain(stretch.treatment)) {
            stretch.treatment = if binary > text { Treatment::Binary } else { Treatment::Text };
        }
    }
}

pub fn stretches(plan: &[Stretch], treatment: Treatment) -> impl Iterator<Item = &Stretch> {
    plan.iter().filter(move |stretch| stretch.treatment == treatment)
}

pub fn total(plan: &[Stretch], treatment: Treatment) -> usize {
    stretches(plan, treatment).map(|stretch| stretch.range.len()).sum()
}

pub fn write(plan: &[Stretch], code: &mut Vec<u8>) -> Result<()> {
    for Stretch { treatment, range, machine } in plan {
        put_number(code, (range.len() - 1) * Treatment::ALL.len() + *treatment as usize)?;
        if let Some((isa, origin)) = *machine {
            put_number(code, ISAS.iter().take_while(|&&other| other != isa).count())?;
            put_number(code, origin as usize)?;
        }
    }
    Ok(())
}

/// Takes the plan of `len` bytes from the start of `code`.
pub fn read(code: &mut &[u8], len: usize) -> Result<Vec<Stretch>> {
    let (mut plan, mut start) = (Vec::new(), 0);
    while start < len {
        let number = take_number(code, (len - start) * Treatment::ALL.len() - 1)?;
        let treatment = Treatment::ALL[number % Treatment::ALL.len()];
        let (range, mut machine) = (start..start + 1 + number / Treatment::ALL.len(), None);
        if treatment == Treatment::Code {
            let isa = ISAS[take_number(code, ISAS.len() - 1)?];
            machine = Some((isa, take_number(code, u32::MAX as usize)? as u32));
        }
        if plan.len() == max_stretches(len) {
            return Err(DAMAGED);
        }
        start = range.end;
        push(&mut plan, Stretch { treatment, range, machine })?;
    }
    Ok(plan)
}
