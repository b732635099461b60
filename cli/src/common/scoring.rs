//! What the jobs that ask a model for costs have in common.

use crate::system::failure::Result;
use crate::system::input::Input;
use crate::system::progress;
use ctxcomp::{Options, Scorer};

const READ_SIZE: usize = 64 << 10;

/// Scores all of `input`, hands `report` each block and the bits of its bytes, and returns the total.
pub fn score_input(
    input: &mut Input,
    options: &Options,
    watched: bool,
    mut report: impl FnMut(&[u8], &[f32]) -> Result<()>,
) -> Result<f64> {
    let bar = (watched && !input.is_terminal()).then(|| progress::bytes(&input.name, input.size()));
    let (mut scorer, mut buffer, mut outcome) = (Scorer::new(options), vec![0; READ_SIZE], Ok(()));
    loop {
        let piece = input.read(&mut buffer)?;
        let take = |content: &[u8], costs: &[f32]| {
            bar.iter().for_each(|bar| bar.inc(content.len() as u64));
            if outcome.is_ok() {
                outcome = report(content, costs);
            }
        };
        if piece.is_empty() {
            let bits = scorer.finish(take).map_err(|cause| input.failure(cause))?;
            return outcome.map(|()| bits);
        }
        scorer.push(piece, take).map_err(|cause| input.failure(cause))?;
        std::mem::replace(&mut outcome, Ok(()))?;
    }
}

/// Each line with its newline, if it has one.
pub fn lines(content: &[u8]) -> impl Iterator<Item = &[u8]> {
    content.split_inclusive(|&byte| byte == b'\n')
}

pub fn per_byte(bits: f64, bytes: u64) -> f64 {
    bits / bytes.max(1) as f64
}

pub fn sum(costs: &[f32]) -> f64 {
    costs.iter().fold(0.0, |total, &cost| total + f64::from(cost))
}
