//! Trains the weights of the JPEG coders: `train_jpeg FOLDER PICTURE...` writes them into the folder.

use std::error::Error;
use std::path::PathBuf;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    let mut paths = env::args_os().skip(1).map(PathBuf::from);
    let folder = paths.next().ok_or("usage: train_jpeg FOLDER PICTURE...")?;
    let pictures = paths.map(fs::read).collect::<Result<Vec<_>, _>>()?;
    for (name, weights) in ctxcomp_media::jpeg::training::train(&pictures)? {
        fs::write(folder.join(name), weights)?;
    }
    Ok(())
}
