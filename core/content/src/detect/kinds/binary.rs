//! The layout of binary data: records, a bitmap, samples of sound or of an image, or none of these.

use super::kind::{Kind, MAX_STRIDE, Sampling};
use core::ops::{Range, RangeInclusive};

const MIN_LEN: usize = 1024;
/// Strides are tried on this many probes of this length.
const PROBES: usize = 24;
const PROBE: usize = 64;
/// Costs are estimated on this many stretches of at most this length.
const STRETCHES: usize = 16;
const STRETCH: usize = 512;
/// A shorter stride is a pixel's or a record's, not a row's.
const MIN_ROW: usize = 32;
/// Samples have rows only if there are so many, or in a run of so many bytes.
const MIN_ROWS: usize = 36;
const MANY_PERIODS: usize = 96 << 10;
/// Columns are told apart in records up to this long.
const MAX_COLUMNS: usize = 128;

/// `position` is that of `run[0]`.
pub fn kind_of(run: &[u8], position: u32, before: Option<Kind>) -> Kind {
    if run.len() < MIN_LEN {
        return match before {
            Some(kind @ (Kind::Records { .. } | Kind::Bitmap { .. } | Kind::Code(_))) => kind,
            _ => Kind::Binary,
        };
    }
    let probes = Probes::new(run);
    let stride_before = stride_of(before);
    if is_bitmap(run)
        && let Some(stride) =
            probes.best_stride(MIN_ROW / 4..=probes.reach, stride_before, different_bits)
    {
        return Kind::Bitmap { stride: stride as u32 };
    }
    let stride = probes.best_stride(2..=probes.reach, stride_before, different_bytes);
    if let Some(sampling) = sampling(run, position, &probes, before, stride) {
        return Kind::Samples(sampling);
    }
    stride.map_or(Kind::Binary, |stride| Kind::Records { stride: stride as u32 })
}

fn stride_of(kind: Option<Kind>) -> usize {
    match kind {
        Some(
            Kind::Records { stride }
            | Kind::Bitmap { stride }
            | Kind::Samples(Sampling { stride, .. }),
        ) => stride as usize,
        _ => 0,
    }
}

type Probe = [u8; PROBE];

fn different_bytes(a: &Probe, b: &Probe) -> u32 {
    a.iter().zip(b).map(|(a, b)| u8::from(a != b)).sum::<u8>().into()
}

fn different_bits(a: &Probe, b: &Probe) -> u32 {
    a.iter().zip(b).map(|(a, b)| u16::from((a ^ b).count_ones() as u8)).sum::<u16>().into()
}

fn distance(a: &Probe, b: &Probe) -> u32 {
    a.iter().zip(b).map(|(&a, &b)| (i32::from(a) - i32::from(b)).unsigned_abs()).sum()
}

/// Places spread over a run where something happens, each with `reach` bytes before it.
struct Probes<'a> {
    run: &'a [u8],
    starts: [usize; PROBES],
    reach: usize,
}

impl<'a> Probes<'a> {
    fn new(run: &'a [u8]) -> Self {
        let reach = (run.len() / 8).min(MAX_STRIDE as usize);
        let spacing = (run.len() - reach - PROBE) / PROBES;
        let changes = |&start: &usize| {
            run[start..start + PROBE].windows(3).filter(|three| three[0] != three[2]).count()
        };
        let starts = core::array::from_fn(|index| {
            let start = reach + index * spacing;
            (0..8).map(|eighth| start + eighth * spacing / 8).max_by_key(changes).unwrap_or(start)
        });
        Self { run, starts, reach }
    }

    fn cost(&self, stride: usize, limit: u32, difference: impl Fn(&Probe, &Probe) -> u32) -> u32 {
        let probe = |start: usize| self.run[start..].first_chunk().unwrap_or(&[0; PROBE]);
        let mut cost = 0;
        for &start in &self.starts {
            cost += difference(probe(start), probe(start - stride));
            if cost > limit {
                break;
            }
        }
        cost
    }

    /// The stride at which the data is most like itself, if that stands out from other distances.
    fn best_stride(
        &self,
        strides: RangeInclusive<usize>,
        before: usize,
        difference: impl Fn(&Probe, &Probe) -> u32 + Copy,
    ) -> Option<usize> {
        if strides.is_empty() {
            return None;
        }
        let cost = |stride| self.cost(stride, u32::MAX, difference);
        let (mut best, mut least) = (*strides.start(), u32::MAX);
        for stride in strides.clone() {
            // A longer stride must be clearly better, since multiples of the true one are as good.
            let limit = least - least / if stride % best == 0 { 12 } else { 256 };
            let cost = self.cost(stride, limit, difference);
            if cost < limit {
                (best, least) = (stride, cost);
            }
        }
        if strides.contains(&before) && cost(before) <= least + least / 12 {
            (best, least) = (before, cost(before));
        }
        let unrelated =
            (cost((best * 2 / 3) | 1) + cost((best * 3 / 2).min(self.reach - 1) | 1)) / 2;
        let unrelated = if best < 4 { cost(1).min(cost(5)) } else { unrelated };
        (least + least / 5 < unrelated).then_some(best)
    }
}

/// Where a bitmap is not blank it has runs of ones, against either end of a byte as often as not.
fn is_bitmap(run: &[u8]) -> bool {
    let (mut busy, mut left_edges, mut right_edges, mut plain) = (0, 0, 0, 0);
    for &byte in
        run.iter().step_by((run.len() / 8192) | 1).filter(|&&byte| byte != 0 && byte != 0xFF)
    {
        busy += 1;
        plain += u32::from(((byte ^ byte >> 1) & 0x7F).count_ones() <= 2);
        left_edges += u32::from(matches!(byte, 0xE0 | 0xF0 | 0xF8 | 0xFC));
        right_edges += u32::from(matches!(byte, 0x07 | 0x0F | 0x1F | 0x3F));
    }
    plain * 3 > busy * 2 && left_edges.min(right_edges) * 16 > busy
}

/// The logarithm to base 2 in sixteenths, by a straight line between powers of two.
pub fn log16(value: u32) -> u32 {
    let whole = (value | 1).ilog2();
    whole << 4 | (value << (31 - whole)) >> 27 & 15
}

/// The layout under which neighbouring samples predict the run clearly better than its bytes' counts do.
/// `record` is the stride that it would otherwise be given.
fn sampling(
    run: &[u8],
    position: u32,
    probes: &Probes<'_>,
    before: Option<Kind>,
    record: Option<usize>,
) -> Option<Sampling> {
    let layouts = [(1, false, 0), (2, false, 0), (2, false, 1), (2, true, 0), (2, true, 1)];
    let candidates = layouts.into_iter().flat_map(|(width, big_endian, phase)| {
        (1..=4).map(move |channels| Sampling { width, big_endian, phase, channels, stride: 0 })
    });
    // The simplest layout wins unless another is clearly better.
    let handicapped = |sampling: Sampling| {
        let cost = sample_cost(run, position, probes.reach, sampling);
        cost + cost / 32 * (sampling.channels + u32::from(sampling.big_endian) + sampling.phase)
    };
    let mut best = candidates.min_by_key(|&sampling| handicapped(sampling))?;
    let (cost, plain) =
        (sample_cost(run, position, probes.reach, best), plain_cost(run, probes.reach, record));
    if cost > plain + plain / 4 {
        return None;
    }
    let pixel = (best.width * best.channels) as usize;
    // A few periods of a sound look like rows, and many do not.
    let longest = if run.len() < MANY_PERIODS { run.len() / MIN_ROWS } else { probes.reach };
    if let Some(stride) = probes.best_stride(MIN_ROW * pixel..=longest, stride_of(before), distance)
    {
        best.stride = stride as u32 / best.width * best.width;
    }
    let with_rows = sample_cost(run, position, probes.reach, best);
    if with_rows > cost {
        best.stride = 0;
    }
    let cost = with_rows.min(cost);
    // A change of layout loses what the lms has learned.
    if let Some(Kind::Samples(old)) = before
        && old.stride as usize <= probes.reach
        && sample_cost(run, position, probes.reach, old)
            < (cost + cost / 10).min(if old.stride == 0 {
                plain - plain / 8
            } else {
                plain + plain / 8
            })
    {
        return Some(old);
    }
    // Rows are evidence in themselves.
    (cost < plain - plain / if best.stride == 0 { 6 } else { 16 }).then_some(best)
}

fn stretches(len: usize, reach: usize) -> impl Iterator<Item = Range<usize>> {
    let first = reach + 32;
    let spacing = (len - first - 1) / STRETCHES;
    (0..STRETCHES).map(move |index| {
        first + index * spacing
            ..first + index * spacing + spacing.min((spacing / 8).clamp(STRETCH / 4, STRETCH))
    })
}

/// Sixteenths of a bit for the stretches, as errors of the simplest predictions.
fn sample_cost(run: &[u8], position: u32, reach: usize, sampling: Sampling) -> u32 {
    let (width, left) = (sampling.width as usize, (sampling.width * sampling.channels) as usize);
    let at = |index: usize| match (width, sampling.big_endian) {
        (1, _) => i32::from(run[index]),
        (_, false) => i16::from_le_bytes([run[index], run[index + 1]]).into(),
        (_, true) => i16::from_be_bytes([run[index], run[index + 1]]).into(),
    };
    let up = sampling.stride as usize;
    // For two predictions and each channel, how many errors had each length in bits.
    let mut lengths = [[[0; 19]; 4]; 2];
    for stretch in stretches(run.len(), reach) {
        let start = stretch.start
            - (stretch.start + (position % 2) as usize + sampling.phase as usize) % width;
        let mut channel = start % left / width;
        for index in (start..stretch.end).step_by(width) {
            let change = at(index) - at(index - left);
            let expected = if up == 0 {
                at(index - left) - at(index - 2 * left)
            } else {
                at(index - up) - at(index - up - left)
            };
            for (lengths, error) in lengths.iter_mut().zip([change, change - expected]) {
                lengths[channel][(u32::BITS - error.unsigned_abs().leading_zeros()) as usize] += 1;
            }
            channel = if channel + 1 == sampling.channels as usize { 0 } else { channel + 1 };
        }
    }
    // An error costs its length's entropy, a sign, and the bits below its highest.
    let cost = |counts: &[u32; 19]| {
        entropy(counts) + (0..).zip(counts).map(|(bits, count)| 16 * bits * count).sum::<u32>()
    };
    let totals = lengths.map(|channels| {
        let costs = channels.iter().take(sampling.channels as usize).map(cost);
        let (least, most) = (costs.clone().min().unwrap_or(0), costs.clone().max().unwrap_or(0));
        // Channels so unlike are the halves of wider numbers, so they get the cost of storing them.
        if width == 2 && 5 * least < 2 * most {
            (STRETCHES * STRETCH * 8 * 16) as u32
        } else {
            costs.sum()
        }
    });
    totals[0].min(totals[1])
}

/// Sixteenths of a bit for all that was counted.
fn entropy(counts: &[u32]) -> u32 {
    let total: u32 = counts.iter().sum();
    total * log16(total) - counts.iter().map(|&count| count * log16(count)).sum::<u32>()
}

/// Sixteenths of a bit for the stretches under a crude model of bytes: the byte a short record
/// earlier, or what followed the same two bytes last time, or the counts at that place modulo four.
fn plain_cost(run: &[u8], reach: usize, record: Option<usize>) -> u32 {
    let record = record.filter(|&stride| stride <= MAX_COLUMNS);
    let (mut followers, mut counts, mut outcomes) =
        ([0u8; 4096], [[0; 256]; 4], [[0; 3]; MAX_COLUMNS]);
    for index in stretches(run.len(), reach).flatten() {
        let key = u32::from(u16::from_le_bytes([run[index - 1], run[index - 2]]));
        let follower = core::mem::replace(
            &mut followers[(key.wrapping_mul(0x9E37_79B1) >> 20) as usize],
            run[index],
        );
        let outcome = match record {
            Some(stride) if run[index - stride] == run[index] => 0,
            _ if follower == run[index] => 1,
            _ => 2,
        };
        outcomes[index % record.unwrap_or(4)][outcome] += 1;
        counts[index % 4][usize::from(run[index])] += u32::from(outcome == 2);
    }
    outcomes
        .iter()
        .map(|counts| entropy(counts))
        .chain(counts.iter().map(|counts| entropy(counts)))
        .sum()
}
