//! Where the output of each input goes.

use super::{Conversion, Operation};
use crate::common::batch::{Destination, EXTENSION, Source, has_extension};
use crate::system::display::printable;
use crate::system::failure::{Failure, Result};
use crate::system::input::STANDARD_STREAM;
use crate::system::output::create_folder;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

pub enum Target {
    /// Standard output, or the file that the user named.
    Given(PathBuf),
    /// A file that is named after its source.
    Own(PathBuf),
    /// The source is compressed already.
    Skipped,
    /// The source is compressed already, and gets parity where it is.
    Itself,
    /// Why the source can have no output.
    Refused(String),
}

pub fn plan(sources: &[Source], destination: &Destination, conversion: Conversion) -> Vec<Target> {
    let mut taken = HashMap::new();
    let unique = |source| match target(source, destination, conversion) {
        Target::Own(path) => match *taken.entry(path.clone()).or_insert(&source.path) {
            first if *first == source.path => Target::Own(path),
            first => Target::Refused(format!(
                "{} is the output of {}",
                printable(&path),
                printable(first)
            )),
        },
        other => other,
    };
    sources.iter().map(unique).collect()
}

fn target(source: &Source, destination: &Destination, conversion: Conversion) -> Target {
    if let Some(named) = &destination.path {
        return Target::Given(named.clone());
    } else if source.is_standard() {
        return Target::Given(STANDARD_STREAM.into());
    }
    let path = match &destination.folder {
        Some(folder) => folder.join(&source.relative),
        None => source.path.clone(),
    };
    match (conversion.operation == Operation::Compress, has_extension(&source.path)) {
        (true, true) if conversion.protect.is_some() => match destination.folder {
            Some(_) => Target::Own(path),
            None => Target::Itself,
        },
        (true, true) if !destination.force => Target::Skipped,
        (true, _) => {
            let mut name = path.into_os_string();
            name.extend([".".as_ref(), EXTENSION.as_ref()]);
            Target::Own(name.into())
        }
        (false, true) => {
            // `-.ctx` holds a file named `-`, which is not standard output.
            let name = path.with_extension("");
            Target::Own(if name == Path::new(STANDARD_STREAM) {
                Path::new(".").join(name)
            } else {
                name
            })
        }
        (false, false) => {
            Target::Refused("the name does not end in .ctx; use -o or -c to name the output".into())
        }
    }
}

/// Whether the order of the work makes no difference: no file is read or written twice.
pub fn are_independent(sources: &[Source], targets: &[Target]) -> bool {
    let mut seen = HashSet::new();
    let mut is_new = |path: &Path| seen.insert(path.canonicalize().unwrap_or_else(|_| path.into()));
    sources.iter().zip(targets).all(|(source, target)| match target {
        Target::Given(_) | Target::Itself => false,
        Target::Own(path) => is_new(&source.path) && is_new(path),
        Target::Skipped | Target::Refused(_) => true,
    })
}

/// Makes the folders in which `source` has its output, none more open than the one that it mirrors.
pub fn create_folders(source: &Source, root: &Path) -> Result<()> {
    create_folder(root, None)?;
    let pairs = source.relative.ancestors().zip(source.path.ancestors()).skip(1);
    let mirrored: Vec<_> = pairs.filter(|(relative, _)| relative.file_name().is_some()).collect();
    mirrored.into_iter().rev().try_for_each(|(relative, original)| {
        let original =
            original.metadata().map_err(|cause| Failure::io(&printable(original), &cause))?;
        create_folder(&root.join(relative), Some(&original))
    })
}
