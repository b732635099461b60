//! Context models in very little memory, from self-organizing lists.
//!
//! Lelewer and Hirschberg, "Streamlining context models for data compression" (1991), and sections
//! 4 and 5 of their survey "Context modeling for text compression".
//!
//! A context keeps a short list of the bytes that followed it, in which a byte that comes again is
//! transposed with the one before. A byte is coded by its position, with a frequency distribution
//! that many contexts share. One that is not on the list escapes to the next stage, and at last to
//! order 0. Only what was consulted is updated.

mod distributions;
mod stage;
#[cfg(test)]
mod tests;

pub(super) use distributions::{Adaptation, Distributions};

use super::{BoxedModel, Key, Model, ModelInfo, Spec, boxed, code_bytes};
use crate::coder::Coder;
use crate::error::Result;
use stage::{Shape, Stage, WINDOW};

/// What an event adds to its count, which starts at 1.
const POSITION_INCREMENT: u16 = 1;
const BYTE_ADAPTATION: Adaptation = Adaptation { increment: 8, limit: 16384 };

const BLOCK: Key = Key::block(1 << 20);
const SEGMENT: Key = Key::segment(16 << 20);
const PROBES: Key =
    Key::number("probes", 1, WINDOW as u64, 4, "slots tried before two contexts share a list");
const LIMIT: Key =
    Key::number("limit", 512, 32000, 512, "total at which the counts of positions are halved");
const MAX_SLOTS: u64 = 1 << 20;

const fn list_size(name: &'static str, default: u64) -> Key {
    Key::number(name, 1, 255, default, "successors on a list of the highest order")
}

const fn slots(name: &'static str, default: u64) -> Key {
    Key::number(name, 1, MAX_SLOTS, default, "lists in the hash table")
}

const fn pair_slots(name: &'static str, default: u64) -> Key {
    Key::number(name, 0, MAX_SLOTS, default, "lists in the hash table; 0 is a list for every pair")
}

const fn shared(name: &'static str, default: u64) -> Key {
    Key::number(name, 1, 1 << 16, default, "distributions that those lists share")
}

/// The keys of a model with an order-1 stage under a hashed one.
const fn three_stages(high: [Key; 3], s1: u64) -> [Key; 13] {
    let [size, slots, distributions] = high;
    let s1 = Key::number("s1", 1, 255, s1, "successors on a list of order 1");
    let f1 = Key::number("f1", 1, 256, 256, "distributions that the lists of order 1 share");
    [
        BLOCK,
        SEGMENT,
        size,
        slots,
        distributions,
        PROBES,
        LIMIT,
        s1,
        f1,
        Key::WINDOW,
        Key::unpack(false),
        Key::INDEX,
        Key::PARITY,
    ]
}

const fn row<const ORDER: u32>(
    name: &'static str,
    id: u8,
    summary: &'static str,
    keys: &'static [Key],
) -> ModelInfo {
    ModelInfo {
        name,
        id,
        format: 1,
        growth: None,
        summary,
        keys,
        check: |_| Ok(()),
        memory: |spec, _| Lists::memory(spec, ORDER),
        build: |spec, _| Lists::build(spec, ORDER),
    }
}

pub(super) const MODELS: &[ModelInfo] = &[
    row::<2>(
        "order-2-0",
        32,
        "self-organizing lists of order 2, then order 0, in 45 KB",
        &[
            BLOCK,
            SEGMENT,
            list_size("s", 7),
            pair_slots("h", 4800),
            shared("m", 70),
            PROBES,
            LIMIT,
            Key::WINDOW,
            Key::unpack(false),
            Key::INDEX,
            Key::PARITY,
        ],
    ),
    row::<3>(
        "order-3-1-0",
        33,
        "self-organizing lists of orders 3 and 1, then order 0, in 100 KB",
        &three_stages([list_size("s3", 3), slots("h3", 12000), shared("f3", 900)], 20),
    ),
    row::<2>(
        "order-2-1-0",
        34,
        "self-organizing lists of orders 2 and 1, then order 0, in 100 KB",
        &three_stages([list_size("s2", 3), pair_slots("h2", 12000), shared("f2", 2400)], 20),
    ),
    row::<4>(
        "order-4-1-0",
        35,
        "self-organizing lists of orders 4 and 1, then order 0, in 100 KB",
        &three_stages([list_size("s4", 2), slots("h4", 18000), shared("f4", 900)], 20),
    ),
];

/// The shapes of the highest stage and, if the model has one, of the stage of order 1.
fn shapes(spec: &Spec, order: u32) -> (Shape, Option<Shape>) {
    let size = |name| spec.number(name) as usize;
    // The papers name the sizes of the highest order differently in each model.
    let [_, _, list_size, slots, distributions, ..] = spec.model().keys() else {
        unreachable!("every row starts with these keys")
    };
    let high = Shape {
        order,
        list_size: size(list_size.name()),
        slots: size(slots.name()),
        probes: size("probes"),
        distributions: size(distributions.name()),
    };
    let low = || Shape {
        order: 1,
        list_size: size("s1"),
        slots: 0,
        probes: 1,
        distributions: size("f1"),
    };
    (high, (spec.optional("s1") > 0).then(low))
}

struct Lists {
    high: Stage,
    order1: Option<Stage>,
    order0: Distributions,
    /// The last four bytes, the latest lowest. Zeros come before the first byte.
    history: u32,
}

impl Lists {
    fn memory(spec: &Spec, order: u32) -> u64 {
        /// The model's box, and a cache line for each of its seven tables at most.
        const OVERHEAD: u64 = 1000;
        const { assert!(size_of::<Self>() + 7 * 64 <= OVERHEAD as usize) };
        let (high, order1) = shapes(spec, order);
        high.bytes()
            + order1.map_or(0, |shape| shape.bytes())
            + Distributions::bytes(1, 256)
            + OVERHEAD
    }

    fn build(spec: &Spec, order: u32) -> Result<BoxedModel> {
        let adaptation =
            Adaptation { increment: POSITION_INCREMENT, limit: spec.number("limit") as u16 };
        let (high, order1) = shapes(spec, order);
        boxed(Self {
            high: Stage::new(high, adaptation)?,
            order1: order1.map(|shape| Stage::new(shape, adaptation)).transpose()?,
            order0: Distributions::new(1, 256, BYTE_ADAPTATION)?,
            history: 0,
        })
    }
}

impl Model for Lists {
    fn code<C: Coder + ?Sized>(&mut self, coder: &mut C, block: &mut [u8]) {
        let Self { high, order1, order0, history } = self;
        code_bytes(coder, block, |coder, byte| {
            let mut itself = |coder: &mut C| order0.code(coder, 0, 255, byte.into()) as u8;
            let byte = high.code(coder, *history, byte, |coder| match order1 {
                Some(order1) => order1.code(coder, *history, byte, itself),
                None => itself(coder),
            });
            *history = *history << 8 | u32::from(byte);
            byte
        });
    }

    fn serves(&self, _: u64, _: u64) -> bool {
        true
    }

    fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            high: self.high.try_clone()?,
            order1: self.order1.as_ref().map(Stage::try_clone).transpose()?,
            order0: self.order0.try_clone()?,
            history: self.history,
        })
    }
}
