//! `fast`, `balanced` and `max`. For now one order-2 binary model stands behind the three names.

use super::{Key, Model, ModelInfo, boxed, code_bytes};
use crate::coder::Coder;
use crate::error::Result;
use crate::memory::Table;

const fn row(name: &'static str, id: u8) -> ModelInfo {
    ModelInfo {
        name,
        id,
        summary: "order-2 binary model",
        keys: const { &[Key::block(1 << 20), Key::segment(16 << 20)] },
        check: |_| Ok(()),
        memory: |_| 33 << 20,
        build: |_, _| boxed(Order2 { counters: Table::new(1 << 24)?, history: 0 }),
    }
}

pub(super) const MODELS: &[ModelInfo] = &[row("balanced", 2), row("fast", 1), row("max", 3)];

struct Order2 {
    counters: Table<i16>,
    history: u16,
}

impl Model for Order2 {
    fn code<C: Coder + ?Sized>(&mut self, coder: &mut C, block: &mut [u8]) {
        code_bytes(coder, block, |coder, byte| {
            let mut node = 1;
            for shift in (0..8).rev() {
                let counter = &mut self.counters[usize::from(self.history) << 8 | node];
                let bit = coder.bit((i32::from(*counter) + 32768) as u32, byte >> shift & 1 == 1);
                *counter += ((if bit { 32700 } else { -32700 } - i32::from(*counter)) >> 3) as i16;
                node = node << 1 | usize::from(bit);
            }
            self.history = self.history << 8 | node as u16 & 0xFF;
            node as u8
        });
    }

    fn try_clone(&self) -> Result<Self> {
        Ok(Self { counters: self.counters.try_clone()?, history: self.history })
    }
}
