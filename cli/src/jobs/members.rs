//! `--members`: the names in a compressed tar.

use crate::common::archive::open_archive;
use crate::common::batch::Batch;
use crate::common::report::{Field, file, json_line};
use crate::common::settings::Settings;
use crate::system::display::utc_time;
use crate::system::escape::visible;
use crate::system::failure::Result;
use crate::system::output::print;
use ctxcomp::{Member, MemberKind};

/// So many members are gathered for one write.
const MEMBERS_PER_WRITE: usize = 1024;

pub fn run(batch: &Batch, settings: &Settings, json: bool) -> Result<()> {
    let (options, console) = (settings.options()?, batch.console);
    batch.for_each(|source| {
        let mut input = source.open()?;
        if input.is_terminal() {
            return Err(input.failure("is a terminal; name a file to list"));
        }
        let archive =
            open_archive(&mut input, &options, |name, news| console.warn(name, news, None))?;
        let line = |member: &Member| match (json, console.is_verbose()) {
            (true, _) => object(member, &input.name),
            (_, true) => {
                let (Member { size, offset, .. }, time) = (member, utc_time(member.time));
                format!("{size:>12}  {time}  {offset:>12}  {}\n", visible(&member.name))
            }
            _ => visible(&member.name) + "\n",
        };
        let mut pages = archive.members().chunks(MEMBERS_PER_WRITE);
        pages.try_for_each(|members| print(members.iter().map(line).collect::<String>()))
    })
}

fn object(member: &Member, name: &str) -> String {
    json_line(&[
        file(name),
        Field::Text("name", &member.name),
        Field::Text("kind", member.kind.name().as_bytes()),
        Field::Count("size", member.size),
        Field::Signed("time", member.time),
        Field::Count("offset", member.offset),
        match member.kind {
            MemberKind::HardLink => Field::Text("target", &member.target),
            _ => Field::Missing("target"),
        },
    ])
}
