//! Walks the blocks of a strip, and keeps of each component what the next blocks need.

use super::block::{Around, Coded, Scales, Walk};
use super::diagonal::{DIAGONALS, Octet};
use super::guide::{Guide, GuideSource};
use super::{BlockModel, Model};
use crate::jpeg::recipe::adaptive::Flag;
use crate::jpeg::syntax::markers::{Component, Frame, MAX_COMPONENTS};
use crate::jpeg::syntax::strip::{Block, Strip};
use alloc::vec::Vec;
use bytemuck::Zeroable;
use ctxcomp_base::Result;
use ctxcomp_base::coder::Coder;
use ctxcomp_base::interrupt::Interrupt;
use ctxcomp_base::memory::{Table, try_collect};
use ctxcomp_base::vector::{Kernel, Path, Simd};

/// For each coefficient, the low bits that no scan holds. They are zero unless a picture is cut short.
pub type Shifts = [u8; 64];

pub struct Planes(Vec<Plane>);

struct Plane {
    component: Component,
    /// A ring of the latest blocks, from the one above and to the left on.
    recent: Table<Coded>,
    /// The index of the block that is coded next.
    next: usize,
    has_above: bool,
    usual: [Octet; DIAGONALS],
    /// Whether a block outside the picture is as libjpeg makes it, and whether it is all zeros.
    is_dummy: Flag,
    is_zero: Flag,
}

impl Planes {
    /// What a block of a strip takes at most, there and here.
    pub const BYTES_PER_BLOCK: usize = size_of::<Block>() + size_of::<Coded>();

    pub fn new(frame: &Frame) -> Result<Self> {
        let plane = |&component: &Component| {
            let (recent, flag) = (Table::new(component.stride + 2)?, Flag::default());
            Ok(Plane {
                component,
                recent,
                next: 0,
                has_above: false,
                usual: [Octet::splat(Walk::FIRST_USUAL); _],
                is_dummy: flag,
                is_zero: flag,
            })
        };
        try_collect(frame.components().iter().map(plane)).map(Self)
    }

    /// Codes the components that have `shifts`. A decoder's strip starts as zeros.
    pub fn code_strip<B: BlockModel>(
        &mut self,
        coder: &mut impl Coder,
        model: &mut Model<B>,
        (index, strip): (usize, &mut Strip),
        shifts: &[Option<Shifts>; MAX_COMPONENTS],
        interrupt: &Interrupt,
    ) -> Result<()> {
        if !coder.decodes() {
            self.rescale(strip, shifts, |value, shift| value >> shift);
        }
        let quantisers = |planes: &[Plane], number: usize| {
            let (plain, shifts) =
                (&planes[number].component.quantisers, shifts[number].unwrap_or([0; 64]));
            core::array::from_fn(|place| (u32::from(plain[place]) << shifts[place]) as f32)
        };
        for number in (0..self.0.len()).filter(|&number| shifts[number].is_some()) {
            let own = self.0[number].component;
            let source = |other: usize| {
                GuideSource::new(&own, &self.0[other].component, quantisers(&self.0, other))
            };
            let sources =
                [number.checked_sub(1), (number > 1).then_some(0)].map(|other| source(other?));
            let scales = &Scales::new(&quantisers(&self.0, number));
            let (plane, blocks) = (&mut self.0[number], &mut strip.blocks[..]);
            for line in 0..own.high {
                interrupt.check()?;
                let inside = if index * own.high + line < own.lines { own.columns } else { 0 };
                let sources = &sources;
                Path::best().run_scalar(Line {
                    coder,
                    model,
                    plane,
                    number,
                    blocks,
                    line,
                    inside,
                    sources,
                    scales,
                });
            }
        }
        self.rescale(strip, shifts, |value, shift| value << shift);
        Ok(())
    }

    fn rescale(&self, strip: &mut Strip, shifts: &[Option<Shifts>], scaled: fn(i16, u8) -> i16) {
        for (Plane { component, .. }, shifts) in self.0.iter().zip(shifts) {
            let Some(shifts) = shifts.filter(|shifts| *shifts != [0; 64]) else { continue };
            for block in &mut strip.blocks[component.start..][..component.stride * component.high] {
                block
                    .values
                    .iter_mut()
                    .zip(shifts)
                    .for_each(|(value, shift)| *value = scaled(*value, shift));
            }
        }
    }
}

impl Plane {
    /// Codes a block outside the picture, unless it has content of its own.
    fn code_filler(
        &mut self,
        coder: &mut impl Coder,
        blocks: &mut [Block],
        line: usize,
        column: usize,
        is_below: bool,
    ) -> bool {
        let Component { start, stride, wide, .. } = self.component;
        let at = start + line * stride + column;
        // libjpeg repeats the DC of the block before, or of the last in the MCU's line above.
        let before = if is_below { at - stride - column % wide + wide - 1 } else { at - 1 };
        let mut dummy = Block::ZERO;
        dummy.values[0] = blocks[before].values[0];
        if self.is_dummy.code(coder, blocks[at] == dummy) {
            blocks[at] = dummy;
            return true;
        }
        self.is_zero.code(coder, blocks[at] == Block::ZERO)
    }
}

/// One line of a component's blocks, of which the first `inside` lie in the picture.
struct Line<'a, B, C> {
    coder: &'a mut C,
    model: &'a mut Model<B>,
    plane: &'a mut Plane,
    number: usize,
    blocks: &'a mut [Block],
    line: usize,
    inside: usize,
    sources: &'a [Option<GuideSource>; 2],
    scales: &'a Scales,
}

impl<B: BlockModel, C: Coder> Kernel for Line<'_, B, C> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, _: S) {
        let Self { coder, model, plane, number, blocks, line, inside, sources, scales } = self;
        let Component { start, stride, .. } = plane.component;
        let (mut guides, mut walk) = ([Guide::zeroed(); 2], Walk::zeroed());
        (walk.component, walk.usual, walk.means) = (number, plane.usual, model.means[number]);
        for column in 0..stride {
            if column < inside || !plane.code_filler(coder, blocks, line, column, inside == 0) {
                for (guide, source) in guides.iter_mut().zip(sources) {
                    if let Some(source) = source {
                        source.fill(guide, blocks, column, line);
                    }
                }
                let ring = &plane.recent[..];
                let ahead = |steps: usize| {
                    let index = plane.next + steps;
                    &ring[if index < ring.len() { index } else { index - ring.len() }]
                };
                let (has_above, has_left) = (plane.has_above, column > 0);
                let (above, left) = (ahead(2), ahead(stride + 1));
                let above = if has_above { above } else { left };
                let around = Around {
                    above,
                    left: if has_left { left } else { above },
                    above_left: if has_above && has_left { ahead(1) } else { above },
                    above_right: if has_above && column + 1 < stride { ahead(3) } else { above },
                    has_above: u8::from(has_above).into(),
                    has_left: u8::from(has_left).into(),
                    guides: &guides,
                    is_guided: number > 0,
                    scales,
                };
                walk.learns = column.is_multiple_of(B::LEARNING_PERIOD);
                walk.begin(&around);
                let block = &mut blocks[start + line * stride + column];
                model.blocks.code(coder, &mut walk, &around, block);
            }
            plane.recent[plane.next] = walk.own;
            plane.next = if plane.next == stride + 1 { 0 } else { plane.next + 1 };
        }
        (plane.has_above, plane.usual, model.means[number]) = (true, walk.usual, walk.means);
    }
}
