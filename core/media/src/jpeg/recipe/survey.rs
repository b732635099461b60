//! The encoder's first reading of a picture, which finds its recipe.

use super::{Recipe, ScanRecipe};
use crate::jpeg::MISMATCH;
use crate::jpeg::syntax::markers::next_marker;
use crate::jpeg::syntax::reader::ScanReader;
use crate::jpeg::syntax::strip::Strip;
use alloc::vec::Vec;
use ctxcomp_base::Result;
use ctxcomp_base::interrupt::Interrupt;
use ctxcomp_base::memory::{append, try_collect};

/// A picture is taken apart only if its headers have at most so many bytes, and four times
/// those of its scans. Other coders do better on what is mostly not JPEG.
const FREE_HEADER_BYTES: usize = 4096;
/// Nor may they have more than this in all, since they are held in memory.
pub const MAX_HEADER_BYTES: usize = 1 << 20;

impl Recipe {
    /// Reads all scans side by side. The first that is malformed or cut short ends with its last
    /// whole strip. What is left of it, and all later scans, count as headers.
    ///
    /// Also gives the bytes from the start of each scan's data to the next marker.
    pub fn survey<'a>(
        extent: &'a [u8],
        band_bytes: usize,
        interrupt: &Interrupt,
    ) -> Result<(Self, Vec<&'a [u8]>)> {
        let mut found = Self::outline(extent, extent.len(), band_bytes)?;
        let data = try_collect(found.scans.iter().map(|ScanRecipe { scan, .. }| {
            Ok(&extent[scan.start..next_marker(extent, scan.start).unwrap_or(extent.len())])
        }))?;
        found.read_scans(extent, &data, interrupt)?;
        let scan_len = |each: &ScanRecipe| each.checkpoints[found.bands].offset;
        let scan_bytes: usize = found.scans.iter().map(scan_len).sum();
        let header_bytes = extent.len() - scan_bytes;
        if scan_bytes == 0
            || header_bytes > MAX_HEADER_BYTES.min(FREE_HEADER_BYTES + 4 * scan_bytes)
        {
            return Err(MISMATCH);
        }
        let (mut headers, mut at) = (Vec::new(), 0);
        for each in &found.scans {
            append(&mut headers, &extent[at..each.scan.start], header_bytes)?;
            at = each.scan.start + scan_len(each);
        }
        append(&mut headers, &extent[at..], header_bytes)?;
        // The decoder finds the scans in the headers alone, so the encoder works from those too.
        let mut recipe = Self::outline(&headers, extent.len(), band_bytes)?;
        if recipe.scans.len() < found.scans.len() {
            return Err(MISMATCH);
        }
        recipe.scans.truncate(found.scans.len());
        for (each, found) in recipe.scans.iter_mut().zip(&found.scans) {
            (each.rule, each.checkpoints) = (found.rule, found.checkpoints);
        }
        (recipe.headers, recipe.last_strips) = (headers, found.last_strips);
        Ok((recipe, data))
    }

    /// Finds the checkpoints and the rules, and drops what cannot be read.
    fn read_scans(&mut self, extent: &[u8], data: &[&[u8]], interrupt: &Interrupt) -> Result<()> {
        let mut readers = try_collect(self.scans.iter().zip(data).map(|(each, data)| {
            ScanReader::new(
                (&self.frame, &each.scan, extent),
                data,
                each.rule,
                (0, &each.checkpoints[0]),
            )
        }))?;
        let (mut strip, mut live) = (Strip::new(&self.frame)?, readers.len());
        for band in 0..self.bands {
            self.scans
                .iter_mut()
                .for_each(|each| each.checkpoints[band + 1] = each.checkpoints[band]);
            for index in self.band(band) {
                interrupt.check()?;
                if live > 0 {
                    strip.clear();
                }
                for (number, reader) in readers[..live].iter_mut().enumerate() {
                    let Some(checkpoint) = reader.read(index, &mut strip) else {
                        self.scans.truncate(number + 1);
                        (live, self.last_strips) = (number, index);
                        break;
                    };
                    self.scans[number].checkpoints[band + 1] = checkpoint;
                }
            }
        }
        self.scans
            .iter_mut()
            .zip(&readers)
            .for_each(|(each, reader)| each.rule = reader.fitting_rule());
        Ok(())
    }
}
