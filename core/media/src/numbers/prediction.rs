//! How the latents of a piece become residuals.

use super::adaptive::{AdaptiveBit, GammaCode};
use super::field::{Lags, LatentField, MAX_SETS, SlopeWeights, TAPS};
use super::words::{read_field, read_part, room, write_field, write_part};
use alloc::vec::Vec;
use ctxcomp_base::Result;
use ctxcomp_base::coder::{Coder, RangeDecoder, RangeEncoder};
use ctxcomp_base::interrupt::Interrupt;

/// The centre is the median of so many latents.
const SAMPLE: usize = 127;

#[derive(Default)]
pub struct LinearPrediction {
    /// Every latent is the centre plus a multiple of the unit, and that multiple is what is coded.
    pub centre: i64,
    pub unit: i64,
    /// Run by run, and within it set by set. Without any, nothing is predicted.
    pub weights: Vec<SlopeWeights>,
}

impl LinearPrediction {
    /// Sets the centre and the unit.
    #[inline(always)]
    pub fn measure(&mut self, latents: &[i64], missing: &[bool]) {
        let present = |index: &usize| !missing[*index];
        let (mut sample, mut len) = ([0; SAMPLE], 0);
        let spread = (0..SAMPLE).map(|step| step * latents.len() / SAMPLE).filter(present);
        for index in spread.chain((0..latents.len()).find(present)).take(SAMPLE) {
            (sample[len], len) = (latents[index], len + 1);
        }
        self.centre = *sample[..len.max(1)].select_nth_unstable(len / 2).1;
        let mut unit = 0;
        for index in (0..latents.len()).filter(present) {
            let mut other = latents[index].wrapping_sub(self.centre).unsigned_abs();
            while unit != 0 && !other.is_multiple_of(unit) {
                (unit, other) = (other % unit, unit);
            }
            unit = if unit == 0 { other } else { unit };
            if unit == 1 {
                break;
            }
        }
        self.unit = (unit as i64).max(1);
    }

    /// Sets the weights.
    #[inline(always)]
    pub fn fit(&mut self, field: &LatentField<'_>) -> Result<()> {
        let (lags, mut costs) = (field.lags, [0; 2]);
        self.make_room(lags, field.values.len() - lags.reach)?;
        let mut latest = [[0; TAPS]; MAX_SETS];
        for (index, weights) in self.weights.iter_mut().enumerate() {
            let (run, set) = (index / lags.sets(), index % lags.sets());
            let (best, more) = field.fit(lags.reach + run * lags.run() + set, latest[set])?;
            (*weights, latest[set], costs) = (best, best, [costs[0] + more[0], costs[1] + more[1]]);
        }
        if costs[1] < costs[0] {
            self.weights.clear();
        }
        Ok(())
    }

    fn make_room(&mut self, lags: Lags, count: usize) -> Result<()> {
        self.weights.clear();
        room(&mut self.weights, count.div_ceil(lags.run()) * lags.sets()).map(|_| ())
    }

    fn code_weights(&mut self, coder: &mut impl Coder, sets: usize) {
        let (mut change, mut sizes) = (AdaptiveBit::default(), GammaCode::default());
        let mut latest = [[0; TAPS]; MAX_SETS];
        for (weights, set) in self.weights.iter_mut().zip((0..sets).cycle()) {
            if change.code(coder, *weights != latest[set]) {
                latest[set] = weights.map(|weight| sizes.code(coder, weight));
            }
            *weights = latest[set];
        }
    }

    pub fn write(&mut self, lags: Lags, code: &mut Vec<u8>) -> Result<()> {
        write_field((self.centre << 1 ^ self.centre >> 63) as u64, code)?;
        write_field(self.unit as u64, code)?;
        if self.weights.is_empty() {
            return write_part(&[], code);
        }
        let (never, mut part) = (Interrupt::default(), Vec::new());
        room(&mut part, self.weights.len() * (TAPS + 1) * GammaCode::MAX_BYTES)?;
        let mut encoder = RangeEncoder::new(&mut part, &never);
        self.code_weights(&mut encoder, lags.sets());
        let len = encoder.finish()?.expect("there is room for the dearest weights");
        write_part(&part[..len], code)
    }

    pub fn read(&mut self, lags: Lags, count: usize, code: &mut &[u8]) -> Result<()> {
        let centre = read_field(u64::MAX, code)?;
        self.centre = (centre >> 1) as i64 ^ -(centre as i64 & 1);
        self.unit = read_field(i64::MAX as u64, code)? as i64;
        let (never, part) = (Interrupt::default(), read_part(code)?);
        if part.is_empty() {
            return self.make_room(lags, 0);
        }
        self.make_room(lags, count)?;
        let mut decoder = RangeDecoder::new(part, &never);
        self.code_weights(&mut decoder, lags.sets());
        decoder.finish()
    }
}
