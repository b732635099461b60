//! Saving what is sound in a damaged stream, and appending to one whose writer stopped.

use crate::file::File;
use crate::host::{self, Give, array, number};
use crate::settings::options;
use ctxcomp::Member;
use ctxcomp_bindings::append::plan;
use ctxcomp_bindings::{archive, parity};
use std::ops::Range;

fn give_ranges(ranges: &[Range<u64>]) {
    ranges.iter().for_each(|range| (range.start as f64, range.end as f64).give());
}

/// Calls back with the names.
fn report_touched(members: &[Member]) {
    archive::names(members).into_iter().for_each(Give::give);
    host::call_back();
}

export! {
    /// Gives the content, then the start and the end of each lost range.
    fn recover() {
        let recovery = ctxcomp::recover(&array()?, &options()?)?;
        report_touched(&recovery.touched);
        recovery.content.give();
        give_ranges(&recovery.lost);
        Ok(())
    }

    /// Gives whether it is repairable, the margin or NaN, the count of damaged ranges, those ranges
    /// and the lost ones.
    fn scrub() {
        let found = parity::scrub(&array()?, &options()?)?;
        report_touched(&found.touched);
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
        let file = File::take_argument();
        if let Some(repair) = plan(Ok(file), number() != 0.0, &options()?)? {
            (repair.keep as f64, repair.ending).give();
        }
        Ok(())
    }
}
