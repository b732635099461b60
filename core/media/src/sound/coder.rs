//! Codes an extent of samples in short runs. For each channel, a run first states how many low bits
//! are zero throughout, which for silence is all of them.

use super::cascade::{Cascade, Effort};
use super::law::{Law, SampleForecast};
use super::samples::{Remainders, SampleFormat};
use super::spread::Spread;
use super::window::SlidingWindow;
use crate::numbers::adaptive::AdaptiveBit;
use crate::numbers::words::{DAMAGED, Whole, load, store};
use alloc::vec::Vec;
use ctxcomp_base::Result;
use ctxcomp_base::coder::{Coder, RangeDecoder, RangeEncoder};
use ctxcomp_base::extent_coder::{BoxedCoder, ExtentCoder, Task};
use ctxcomp_base::layout::{Layout, Number};
use ctxcomp_base::memory::{resize, try_box, try_collect};
use ctxcomp_base::vector::{Kernel, Path, Simd};

/// The samples of all channels in a run.
const RUN: usize = 1024;
/// How much a sample's own error lowers what the predictors learn from it.
const OUTLIER_WEIGHT: f32 = 0.3;
/// What a channel holds beside its predictors' tables.
const CHANNEL_BYTES: usize = 4 << 10;

struct SoundChannel {
    cascade: Cascade,
    spread: Spread,
    law: Law,
    /// The channel that helps to predict this one: the one before, or for the first the second.
    partner: usize,
    zeros: u32,
}

/// All that is learned of a piece of sound.
struct SoundModel {
    format: SampleFormat,
    channels: Vec<SoundChannel>,
    histories: Vec<SlidingWindow<f64>>,
    zeros_change: AdaptiveBit,
    remainders: Remainders,
}

impl SoundModel {
    fn new(effort: &Effort, format: SampleFormat, count: usize) -> Result<Self> {
        let channels = try_collect((0..count).map(|index| {
            let (cascade, partner) = (Cascade::new(effort, count > 1)?, index.abs_diff(1) % count);
            Ok(SoundChannel { cascade, spread: Spread::new(), law: Law::new(), partner, zeros: 0 })
        }))?;
        let histories = try_collect((0..count).map(|_| SlidingWindow::new(effort.history())))?;
        let (zeros_change, remainders) = Default::default();
        Ok(Self { format, channels, histories, zeros_change, remainders })
    }

    /// `first` is the channel of the first sample.
    fn code_zeros(&mut self, coder: &mut impl Coder, first: usize, samples: &[i32]) {
        let (count, bits) = (self.channels.len(), self.format.bits());
        for place in 0..count.min(samples.len()) {
            let used = samples[place..].iter().step_by(count).fold(0, |used, sample| used | sample);
            let (channel, zeros) =
                (&mut self.channels[(first + place) % count], used.trailing_zeros().min(bits));
            if self.zeros_change.code(coder, zeros != channel.zeros) {
                channel.zeros = coder.uniform(bits + 1, zeros);
            }
        }
    }

    #[inline(always)]
    fn code_sample(&mut self, coder: &mut impl Coder, index: usize, sample: i32) -> i32 {
        let (bits, partner) = (self.format.bits(), self.channels[index].partner);
        let surge = self.channels[partner].spread.surge();
        let SoundChannel { cascade, spread, law, zeros, .. } = &mut self.channels[index];
        if *zeros == bits {
            self.histories[index].push(0.0);
            return 0;
        }
        let mean = cascade.predict(&self.histories[index], &self.histories[partner]);
        let expected = spread.predict(surge);
        let inverse_spread = 1.0 / expected;
        let sample = law.code(coder, SampleForecast { mean, inverse_spread }, bits, *zeros, sample);
        let value = f64::from(sample);
        let error = (value - mean) as f32;
        self.histories[index].push(value);
        spread.update(error, inverse_spread);
        // A sample counts inversely to its variance, which is at least that of its rounding.
        let step = (1u32 << *zeros) as f32;
        let gain = 1.0 / (expected + OUTLIER_WEIGHT * error.abs() + 0.5 * step);
        cascade.update(&self.histories[index], &self.histories[partner], value, gain.into());
        sample
    }
}

struct SampleRun<'a, C>(&'a mut SoundModel, &'a mut C, usize, &'a mut [i32]);

impl<C: Coder> Kernel for SampleRun<'_, C> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, _: S) {
        let Self(model, coder, mut channel, samples) = self;
        for sample in samples {
            *sample = model.code_sample(coder, channel, *sample);
            channel = if channel + 1 == model.channels.len() { 0 } else { channel + 1 };
        }
    }
}

pub struct SoundCoder {
    effort: &'static Effort,
    model: Option<SoundModel>,
}

fn samples_of(layout: &Layout) -> Result<(Number, usize)> {
    match *layout {
        Layout::Sound { number, channels } => Ok((number, channels as usize)),
        _ => Err(DAMAGED),
    }
}

impl SoundCoder {
    pub fn build(effort: &'static Effort) -> Result<BoxedCoder> {
        Ok(try_box(Self { effort, model: None })?)
    }

    pub fn memory(effort: &Effort, layout: &Layout) -> u64 {
        let channels = samples_of(layout).map_or(0, |(_, channels)| channels);
        (channels * (CHANNEL_BYTES + effort.memory())) as u64
    }

    /// Codes whole samples, of which the first belongs to the channel `first`.
    fn code(
        &mut self,
        coder: &mut impl Coder,
        task: &Task<'_>,
        first: usize,
        bytes: &mut [u8],
    ) -> Result<()> {
        let (number, channels) = samples_of(&task.layout)?;
        let (format, size) = (SampleFormat::code(coder, number, bytes), number.element.bytes());
        self.model.take_if(|model| {
            !task.continues || (model.format, model.channels.len()) != (format, channels)
        });
        let model = match &mut self.model {
            Some(model) => model,
            none => none.insert(SoundModel::new(self.effort, format, channels)?),
        };
        let (mut words, mut samples, path) = ([0; RUN], [0; RUN], Path::best());
        for (start, bytes) in (0..).step_by(RUN).zip(bytes.chunks_mut(RUN * size)) {
            let (count, first) = (bytes.len() / size, (first + start) % channels);
            let (words, samples) = (&mut words[..count], &mut samples[..count]);
            if !coder.decodes() {
                load(number, bytes, words, |word| word as u32);
                samples
                    .iter_mut()
                    .zip(&*words)
                    .for_each(|(sample, &word)| *sample = format.sample(word));
            }
            model.code_zeros(coder, first, samples);
            path.run_scalar(SampleRun(model, coder, first, samples));
            model.remainders.code(coder, format, samples, words);
            if coder.decodes() {
                store(number, words, bytes, u64::from);
            }
            if !coder.mark(start * size..(start + count) * size) {
                break;
            }
        }
        Ok(())
    }
}

impl ExtentCoder for SoundCoder {
    fn encode(&mut self, task: &Task<'_>, bytes: &mut [u8], code: &mut Vec<u8>) -> Result<bool> {
        let whole = Whole::new(samples_of(&task.layout)?.0, task.phase, bytes.len());
        whole.write_ends(bytes, code)?;
        let start = code.len();
        resize(code, start + whole.range.len())?;
        let mut encoder = RangeEncoder::new(&mut code[start..], task.interrupt);
        self.code(&mut encoder, task, whole.first, &mut bytes[whole.range])?;
        Ok(encoder.finish()?.map(|len| code.truncate(start + len)).is_some())
    }

    fn decode(&mut self, task: &Task<'_>, mut code: &[u8], bytes: &mut [u8]) -> Result<()> {
        let whole = Whole::new(samples_of(&task.layout)?.0, task.phase, bytes.len());
        whole.read_ends(&mut code, bytes)?;
        let mut decoder = RangeDecoder::new(code, task.interrupt);
        self.code(&mut decoder, task, whole.first, &mut bytes[whole.range])?;
        decoder.finish()
    }
}
