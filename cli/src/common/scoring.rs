//! The bits of each byte of a text, whatever form it takes for the model.

use super::text::{Form, Text};
use crate::system::escape::Glyph;
use crate::system::failure::{Failure, Result};
use crate::system::progress;
use ctxcomp::{Options, Scorer};
use std::collections::VecDeque;

/// Scores all of `text` in the given form, hands `report` each block of plain text and the bits of
/// its bytes, and returns the total.
pub fn score_text(
    text: &mut Text,
    form: Form,
    options: &Options,
    shows_progress: bool,
    mut report: impl FnMut(&[u8], &[f32]) -> Result<()>,
) -> Result<f64> {
    let (form, name) = (text.form_for(form), text.name.clone());
    let refused = |cause| Failure::refusal(&name, &cause);
    let bar =
        shows_progress.then(|| progress::bytes(&name, text.size.filter(|_| form == Form::PLAIN)));
    let options = &bar.iter().fold(options.clone(), |options, bar| progress::follow(bar, options));
    let (mut scorer, mut ledger, mut outcome) = (Scorer::new(options), Ledger::default(), Ok(()));
    loop {
        let piece = text.next()?;
        let piece =
            piece.map(|plain| if form == Form::PLAIN { plain } else { ledger.enter(&plain, form) });
        let mut pass_on = |plain: &[u8], costs: &[f32]| {
            if outcome.is_ok() {
                outcome = report(plain, costs);
            }
        };
        let take = |content: &[u8], costs: &[f32]| {
            if form == Form::PLAIN {
                return pass_on(content, costs);
            }
            let (plain, costs) = ledger.settle(costs);
            pass_on(&plain, &costs);
        };
        let Some(piece) = piece else {
            let bits = scorer.finish(take).map_err(refused)?;
            return outcome.map(|()| bits);
        };
        scorer.push(&piece, take).map_err(refused)?;
        std::mem::replace(&mut outcome, Ok(()))?;
    }
}

/// The characters that went to the model in another form, and whose bits have not come back.
#[derive(Default)]
struct Ledger {
    /// Each with the number of its bytes that are still to be scored.
    waiting: VecDeque<(Glyph, usize)>,
    /// What the first of them has cost so far.
    bits: f32,
}

impl Ledger {
    fn enter(&mut self, plain: &[u8], form: Form) -> Vec<u8> {
        let mut bytes = Vec::new();
        for glyph in Glyph::all(plain) {
            let start = bytes.len();
            form.put(glyph, &mut bytes);
            self.waiting.push_back((glyph, bytes.len() - start));
        }
        bytes
    }

    /// The plain text that these costs complete. The bytes of a character share its bits.
    fn settle(&mut self, costs: &[f32]) -> (Vec<u8>, Vec<f32>) {
        let (mut plain, mut shares) = (Vec::new(), Vec::new());
        for cost in costs {
            let Some((glyph, owed)) = self.waiting.front_mut() else { break };
            (self.bits, *owed) = (self.bits + cost, *owed - 1);
            if *owed == 0 {
                Form::PLAIN.put(*glyph, &mut plain);
                shares
                    .resize(plain.len(), std::mem::take(&mut self.bits) / glyph.byte_len() as f32);
                self.waiting.pop_front();
            }
        }
        (plain, shares)
    }
}

pub fn per_byte(bits: f64, bytes: u64) -> f64 {
    bits / bytes.max(1) as f64
}

pub fn sum(costs: &[f32]) -> f64 {
    costs.iter().fold(0.0, |total, &cost| total + f64::from(cost))
}
