//! Primed models that a dictionary keeps for streams, each of which starts from a copy of one.
//!
//! A model's tables may be sized by its horizon, so an original serves only the streams for which
//! a fresh model would predict as it does. The bytes of a stream never depend on what is kept.

use super::pool::pause;
use crate::error::Result;
use crate::interrupt::Interrupt;
use crate::lock::{Inherit, ProcessLock};
use crate::model::{BoxedModel, Spec};
use alloc::sync::Arc;
use alloc::vec::Vec;

#[derive(Default)]
pub(super) struct Originals(ProcessLock<Shelf>);

#[derive(Default)]
struct Shelf {
    /// The bytes that the originals may take.
    budget: u64,
    /// The one that was used longest ago comes first.
    kept: Vec<Arc<Original>>,
    /// Streams that start together wait for one original, rather than each priming a model.
    priming: bool,
}

impl Inherit for Shelf {
    fn after_fork(&mut self) {
        self.priming = false;
    }
}

struct Original {
    spec: Spec,
    horizon: u64,
    model: BoxedModel,
}

impl Originals {
    pub fn set_budget(&self, bytes: u64) {
        let mut shelf = self.0.lock();
        shelf.budget = bytes;
        shelf.make_room(0);
    }

    /// A model for `horizon` bytes in all, on which `prime` has been run.
    pub fn primed(
        &self,
        spec: &Spec,
        horizon: u64,
        interrupt: &Interrupt,
        prime: impl FnOnce(BoxedModel) -> Result<BoxedModel>,
    ) -> Result<BoxedModel> {
        loop {
            let mut shelf = self.0.lock();
            if shelf.budget < spec.model_memory() {
                drop(shelf);
                return prime(spec.build(horizon)?);
            }
            if let Some(original) = shelf.find(spec, horizon) {
                drop(shelf);
                return original.model.try_clone();
            }
            if !shelf.priming {
                shelf.priming = true;
                shelf.make_room(spec.model_memory());
                break;
            }
            drop(shelf);
            interrupt.check()?;
            pause();
        }
        let made = Original::new(spec, horizon, prime).map(Arc::new);
        let mut shelf = self.0.lock();
        shelf.priming = false;
        let original = made?;
        shelf.kept.try_reserve(1)?;
        shelf.kept.push(original.clone());
        drop(shelf);
        original.model.try_clone()
    }
}

impl Shelf {
    fn find(&mut self, spec: &Spec, horizon: u64) -> Option<Arc<Original>> {
        let serves = |original: &Arc<Original>| {
            original.spec == *spec && original.model.serves(original.horizon, horizon)
        };
        let index = self.kept.iter().position(serves)?;
        self.kept[index..].rotate_left(1);
        self.kept.last().cloned()
    }

    fn make_room(&mut self, bytes: u64) {
        let mut used: u64 = self.kept.iter().map(|original| original.spec.model_memory()).sum();
        while used + bytes > self.budget && !self.kept.is_empty() {
            used -= self.kept.remove(0).spec.model_memory();
        }
    }
}

impl Original {
    /// It is built for a round horizon where the model allows, so that it serves more streams.
    fn new(
        spec: &Spec,
        wanted: u64,
        prime: impl FnOnce(BoxedModel) -> Result<BoxedModel>,
    ) -> Result<Self> {
        let mut horizon = wanted.next_power_of_two();
        let mut model = spec.build(horizon)?;
        if !model.serves(horizon, wanted) {
            drop(model);
            (horizon, model) = (wanted, spec.build(wanted)?);
        }
        Ok(Self { spec: spec.clone(), horizon, model: prime(model)? })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dictionary::tests::{byte_models, records, train};
    use crate::{Options, compress};
    use core::cell::Cell;

    #[test]
    fn keeping_models_does_not_change_a_frame() {
        let content = records(100..160).concat();
        for spec in byte_models() {
            let keeping = train(&spec);
            keeping.keep_primed(u64::MAX);
            let [plain, keeping] =
                [train(&spec), keeping].map(|one| Options::new().dictionary(one));
            for len in [200, 300, content.len(), 100] {
                let frame = |options| compress(&content[..len], options).unwrap();
                assert_eq!(frame(&keeping), frame(&plain), "{spec}, {len} bytes");
            }
        }
    }

    fn primings(spec: &str, models: u64, horizons: &[u64]) -> u32 {
        let (spec, originals, count) =
            (Spec::parse(spec).unwrap(), Originals::default(), Cell::new(0));
        originals.set_budget(models * spec.model_memory());
        for &horizon in horizons {
            let prime = |model| {
                count.set(count.get() + 1);
                Ok(model)
            };
            originals.primed(&spec, horizon, &Interrupt::default(), prime).unwrap();
        }
        count.get()
    }

    #[test]
    fn streams_of_like_sizes_share_one_priming() {
        for spec in ["fast", "balanced", "max", "tiny", "ppmc"] {
            assert_eq!(primings(spec, 1, &[5000, 7000, 4500, 8000]), 1, "{spec}");
        }
    }

    #[test]
    fn no_more_is_kept_than_the_budget_allows() {
        let horizons = [5000, 5000, 90_000, 5000];
        assert_eq!([0, 1, 2].map(|models| primings("fast", models, &horizons)), [4, 3, 2]);
    }
}
