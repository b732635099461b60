//! Puts groups of literals into clusters, by Lloyd's algorithm: each group goes to the cluster whose
//! counts code it shortest, and the clusters are counted anew. Only an encoder does this.

use crate::coder::ans::SYMBOLS;
use crate::detect::log16;
use crate::error::Result;
use crate::memory::Table;
use crate::vector::{Kernel, Path, Simd};

pub const GROUP: usize = 32;
pub const MAX_CLUSTERS: usize = 64;
/// The clusters number the square root of the literals, divided by this.
const SPARSENESS: usize = 12;
const ROUNDS: usize = 4;
/// About what a change of cluster costs, in sixteenths of a bit.
const CHANGE_COST: u16 = 56;

type Counts = [u32; SYMBOLS];
/// What a literal costs in each cluster, in sixteenths of a bit.
type Costs = [u16; MAX_CLUSTERS];

/// Gives each group its cluster, and each cluster its counts. The first guess is that neighbours
/// are alike.
pub fn find(literals: &[u8], selectors: &mut [u8]) -> Result<Table<Counts>> {
    let clusters = (literals.len().isqrt() / SPARSENESS).clamp(1, MAX_CLUSTERS);
    let (mut counts, mut costs) = (Table::<Counts>::new(clusters)?, Table::<Costs>::new(SYMBOLS)?);
    let groups = selectors.len();
    for (index, (group, selector)) in literals.chunks(GROUP).zip(&mut *selectors).enumerate() {
        *selector = (index * clusters / groups) as u8;
        group.iter().for_each(|&byte| counts[usize::from(*selector)][usize::from(byte)] += 1);
    }
    let costs = costs.first_chunk_mut().expect("a row for each byte");
    for _ in 0..if clusters > 1 { ROUNDS } else { 0 } {
        price(&counts, costs);
        Path::best().run_scalar(Round { literals, selectors, counts: &mut counts, costs });
    }
    Ok(counts)
}

fn price(counts: &[Counts], costs: &mut [Costs; SYMBOLS]) {
    /// No group's sum overflows, and no cluster that is there costs as much.
    const ABSENT: u16 = (u16::MAX - CHANGE_COST) / GROUP as u16;
    costs.fill([ABSENT; MAX_CLUSTERS]);
    // Each byte is taken to have been seen a quarter of a time more.
    for (cluster, counts) in counts.iter().enumerate() {
        let whole = log16(4 * counts.iter().sum::<u32>() + SYMBOLS as u32);
        for (costs, &count) in costs.iter_mut().zip(counts) {
            costs[cluster] = (whole - log16(4 * count + 1)) as u16;
        }
    }
}

struct Round<'a> {
    literals: &'a [u8],
    selectors: &'a mut [u8],
    counts: &'a mut [Counts],
    costs: &'a [Costs; SYMBOLS],
}

impl Kernel for Round<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, _: S) {
        let Self { literals, selectors, counts, costs } = self;
        let mut before = 0;
        for (group, selector) in literals.chunks(GROUP).zip(selectors) {
            let mut sums = [0u16; MAX_CLUSTERS];
            for &byte in group {
                for (sum, cost) in sums.iter_mut().zip(&costs[usize::from(byte)]) {
                    *sum += cost;
                }
            }
            let mut best = u32::MAX;
            for (cluster, &sum) in sums.iter().enumerate() {
                best = best.min(u32::from(sum) << 8 | cluster as u32);
            }
            if best >> 8 < u32::from(sums[usize::from(before)].saturating_sub(CHANGE_COST)) {
                before = best as u8;
            }
            if before != *selector {
                for &byte in group {
                    counts[usize::from(*selector)][usize::from(byte)] -= 1;
                    counts[usize::from(before)][usize::from(byte)] += 1;
                }
                *selector = before;
            }
        }
    }
}
