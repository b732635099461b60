//! Saving what is sound in a damaged stream, and appending to one whose writer stopped.

use crate::host::{self, Give, array, number};
use crate::settings::options;
use ctxcomp_bindings::append::plan;
use ctxcomp_bindings::parity;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

/// A file that the host reads: it is called back with an offset and a length, and returns bytes.
struct File {
    len: u64,
    position: u64,
}

impl Read for File {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        (self.position as f64, buffer.len() as f64).give();
        host::call_back();
        let bytes = host::optional_array::<u8>()?.ok_or(io::ErrorKind::Other)?;
        let len = bytes.as_slice().read(buffer)?;
        self.position += len as u64;
        Ok(len)
    }
}

impl Seek for File {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = match target {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
            SeekFrom::End(offset) => self.len.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

fn give_ranges(ranges: &[Range<u64>]) {
    ranges.iter().for_each(|range| (range.start as f64, range.end as f64).give());
}

export! {
    /// Gives the content, then the start and the end of each lost range.
    fn recover() {
        let recovery = ctxcomp::recover(&array()?, &options()?)?;
        recovery.content.give();
        give_ranges(&recovery.lost);
        Ok(())
    }

    /// Gives whether it is repairable, the margin or NaN, the count of damaged ranges, those ranges
    /// and the lost ones.
    fn scrub() {
        let found = parity::scrub(&array()?, &options()?)?;
        let margin = found.margin.map_or(f64::NAN, |bytes| bytes as f64);
        (f64::from(found.repairable), (margin, found.damaged.len() as f64)).give();
        give_ranges(&found.damaged);
        give_ranges(&found.lost);
        Ok(())
    }

    fn repair() {
        parity::repair(&array()?, &options()?)
    }

    fn add_parity() {
        parity::add_parity(&array()?, number() as u32, &options()?)
    }

    /// Gives nothing for a file that is whole.
    fn plan_append() {
        let file = File { len: number() as u64, position: 0 };
        if let Some(repair) = plan(Ok(file), number() != 0.0, &options()?)? {
            (repair.keep as f64, repair.ending).give();
        }
        Ok(())
    }
}
