//! Tells Base64 and hexadecimal from other long runs of letters and digits, and finds their lines.

use super::Radix;
use super::alphabet::Affix;
use super::dialect::{Dialect, MAX_BACK, MAX_LINE};
use super::sample::{DigitSample, MIN_DIGITS, MIN_PACKED_DIGITS};
use crate::unpack::span::Stop;

/// Noise in the midst of text costs a model more than its digits do, unless there is much of it.
const MIN_NOISE_DIGITS: usize = 16384;

/// What was made of some digits. Its places are those of all the bytes in view.
pub(in crate::unpack) enum DigitRun {
    /// A run starts at `header`, and its first whole group at `start`.
    Found {
        header: usize,
        start: usize,
        radix: Radix,
    },
    NoneBefore(usize),
    /// More input is needed to judge the bytes from here on.
    Undecided(usize),
}

impl Dialect {
    /// Judges the digits that start at `at`.
    pub fn run_at(&'static self, view: &[u8], at: usize) -> DigitRun {
        let bytes = &view[at..];
        let (first, first_len) = self.line(bytes);
        let near_end = |at: usize| at + self.max_separator + 2 > bytes.len();
        if first < self.min_line {
            return if first_len + 1 >= bytes.len() {
                DigitRun::Undecided(at)
            } else {
                DigitRun::NoneBefore(at + first_len)
            };
        }
        // Genomes and proteins have no figures. The end is spared, since a run may start there.
        let has_figure =
            |part: &[u8; 64]| part.iter().fold(false, |any, byte| any | byte.is_ascii_digit());
        let letters =
            64 * bytes.as_chunks().0.iter().take(32).take_while(|part| !has_figure(part)).count();
        if letters >= MIN_DIGITS {
            return DigitRun::NoneBefore(at + letters - MIN_DIGITS / 2);
        }
        let gap = if first <= MAX_LINE { self.separator(&bytes[first_len..]) } else { 0 };
        let (second, second_len) = self.line(&bytes[first_len + gap..]);
        if first < MIN_DIGITS && near_end(first_len + gap + second_len) {
            return DigitRun::Undecided(at);
        } else if first + second < MIN_PACKED_DIGITS && second < first {
            return DigitRun::NoneBefore(at + first_len);
        }
        let mut layout = Radix::default();
        if gap > 0 && second <= MAX_LINE {
            layout.width = first.max(second) as u16;
            layout.column = layout.width - first as u16;
            layout.separator = Affix::new(&bytes[first_len..][..gap]).unwrap_or_default();
        }
        let best = DigitSample::best(self, layout, bytes);
        if best.is_starved && best.count < MIN_DIGITS {
            return DigitRun::Undecided(at);
        }
        // Whole groups are passed over, so that a later part of the run is judged in step.
        let passed = at + if best.count < first { first_len } else { best.len };
        let earlier = self.looks_back.then(|| self.with_earlier_lines(view, at, layout, &best));
        let (at, best) = earlier.flatten().unwrap_or((at, best));
        if !best.is_long() || !best.is_varied() {
            return DigitRun::NoneBefore(passed);
        }
        let (mut radix, mut rest) = (best.radix, &view[at..]);
        let Some(phase) = best.phase() else { return judge_noise(&best, view, at) };
        (0..phase).for_each(|_| _ = radix.digit(&mut rest));
        DigitRun::Found { header: at, start: view.len() - rest.len(), radix }
    }

    /// The run's real start and its sample, if it was noticed late: lines may be too short to catch
    /// the eye, and the first may share its line with a key, as in vCard and LDIF.
    fn with_earlier_lines(
        &'static self,
        view: &[u8],
        at: usize,
        mut layout: Radix,
        late: &DigitSample,
    ) -> Option<(usize, DigitSample)> {
        let (separator, width) = (layout.separator, usize::from(layout.width));
        if width == 0 || layout.column > 0 || late.count <= 2 * width || late.starts_packed() {
            return None;
        }
        let sample_at = |start: usize, layout| {
            Some((start, DigitSample::best(self, layout, &view[start..])))
                .filter(|(_, sample)| sample.count >= late.count)
        };
        let (mut start, least) = (at, at.saturating_sub(MAX_BACK));
        while let Some(before) = view[least..start].strip_suffix(separator.get()) {
            let line_start = self.run_start(view, least, least + before.len());
            let (digits, _) = self.line(&view[line_start..]);
            if digits == width {
                start = line_start;
                continue;
            }
            // A short line may as well be the last word of a heading, unless it starts a file.
            if (1..width).contains(&digits) {
                layout.column = (width - digits) as u16;
                if let Some(found) =
                    sample_at(line_start, layout).filter(|(_, sample)| sample.starts_packed())
                {
                    return Some(found);
                }
            }
            break;
        }
        layout.column = 0;
        if start < at { sample_at(start, layout) } else { None }
    }
}

/// Takes a run whose content is noise only if it is long, or may be for all that is in view.
fn judge_noise(sample: &DigitSample, view: &[u8], at: usize) -> DigitRun {
    let (mut radix, mut rest) = (sample.radix, &view[at..]);
    match (0..MIN_NOISE_DIGITS).try_for_each(|_| radix.digit(&mut rest).map(drop)) {
        Err(Stop::End) => {
            DigitRun::NoneBefore((view.len() - rest.len()).saturating_sub(1).max(at + sample.len))
        }
        _ if sample.is_starved => DigitRun::Undecided(at),
        _ => DigitRun::Found { header: at, start: at, radix: sample.radix },
    }
}
