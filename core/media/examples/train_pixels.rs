//! Writes the weights that the networks for pixels start from. `bench/pictures.py --train` runs it.
//!
//! Its one argument is a folder with the folders `photographs` and `drawings`, which hold PGM or PPM
//! files whose headers are one line each.

use ctxcomp_base::layout::{Layout, Picture};
use ctxcomp_media::pixels::training::{Example, train};
use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn example(path: &Path) -> Result<Example> {
    let content = fs::read(path)?;
    let start = content.iter().position(|&byte| byte == b'\n').ok_or("a file has no header")? + 1;
    let header: Vec<_> = str::from_utf8(&content[..start])?.split_whitespace().collect();
    let [magic, width, _, top] = header[..] else { return Err("a header is not one line".into()) };
    let picture = Picture {
        width: width.parse()?,
        channels: if magic == "P6" { 3 } else { 1 },
        depth: if top == "255" { 8 } else { 16 },
        big_endian: true,
        palette: false,
        padding: 0,
    };
    Ok((Layout::Pixels(picture), content[start..].to_vec()))
}

fn examples(folder: &Path) -> Result<Vec<Example>> {
    let mut paths =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.sort();
    paths.iter().map(|path| example(path)).collect()
}

fn main() -> Result<()> {
    let folder = PathBuf::from(std::env::args_os().nth(1).ok_or("usage: train_pixels FOLDER")?);
    let (photographs, drawings) =
        (examples(&folder.join("photographs"))?, examples(&folder.join("drawings"))?);
    for (name, weights) in train(&photographs, &drawings)? {
        fs::write(
            Path::new(env!("CARGO_MANIFEST_DIR")).join("src/pixels/weights").join(name),
            weights,
        )?;
    }
    Ok(())
}
