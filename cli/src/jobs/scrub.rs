//! `--scrub`: checks the stored bytes of each file, and says what its parity can do.

use crate::common::archive::damaged_member;
use crate::common::batch::Batch;
use crate::common::report::{Field, file, json_line};
use crate::common::settings::Settings;
use crate::system::display::rounded_size;
use crate::system::failure::{Failure, Remedy, Result};
use crate::system::output::print;
use ctxcomp::Scrub;
use std::ops::Range;

pub fn run(batch: &Batch, settings: &Settings, json: bool) -> Result<()> {
    let options = settings.options()?;
    batch.for_each(|source| {
        let mut input = source.open()?;
        if input.is_terminal() {
            return Err(input.failure("is a terminal; name a file to scrub"));
        }
        let found = ctxcomp::scrub(input.seekable()?.0, &options);
        let found = found.map_err(|cause| Failure::io(&input.name, &cause))?;
        if json {
            print(object(&found, &input.name))?;
        } else if found.is_sound() && !batch.console.is_quiet() {
            print(format!("{}: sound, {}\n", input.name, margin(&found)))?;
        } else if batch.console.is_verbose() {
            let line = |Range { start, end }: &Range<u64>| match end - start {
                0 => format!("{}: bytes are missing at {start}\n", input.name),
                _ => format!("{}: damage in bytes {start} to {}\n", input.name, end - 1),
            };
            print(found.damaged.iter().map(line).collect::<String>())?;
        }
        for member in found.touched.iter().filter(|_| !json) {
            batch.console.report(input.failure(damaged_member(member)));
        }
        let (verdict, remedy) = match found {
            _ if found.is_sound() => return Ok(()),
            Scrub { repairable: true, .. } => {
                (format!("within repair, {}", margin(&found)), Remedy::Repair)
            }
            Scrub { margin: Some(_), .. } => ("beyond repair".into(), Remedy::Recover),
            Scrub { margin: None, .. } => (margin(&found), Remedy::Recover),
        };
        Err(input.failure(format!("damaged, {verdict}")).with(remedy))
    })
}

fn margin(found: &Scrub) -> String {
    match found.margin {
        Some(bytes) => format!("with a margin of {} of parity", rounded_size(bytes)),
        None => "without parity".into(),
    }
}

fn object(found: &Scrub, name: &str) -> String {
    let total = |ranges: &[Range<u64>]| ranges.iter().map(|range| range.end - range.start).sum();
    let state = match found {
        _ if found.is_sound() => "sound",
        Scrub { repairable: true, .. } => "repairable",
        _ => "damaged",
    };
    let members = found.touched.iter().map(|member| String::from_utf8_lossy(&member.name).into());
    json_line(&[
        file(name),
        Field::Text("state", state.as_bytes()),
        Field::Count("damaged", total(&found.damaged)),
        Field::Count("lost", total(&found.lost)),
        Field::Names("touched", &Vec::from_iter(members)),
        found.margin.map_or(Field::Missing("margin"), |bytes| Field::Count("margin", bytes)),
    ])
}
