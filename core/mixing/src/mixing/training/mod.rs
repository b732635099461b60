//! Trains the priors in `second/`. A released model's priors are frozen, so this is for new ones:
//!
//! ```sh
//! python bench/data.py target/data train everyday-tuned
//! CTXCOMP_TRAIN=$PWD/target/data cargo test --release -p ctxcomp --lib -- --ignored train_slots
//! CTXCOMP_TRAIN=$PWD/target/data cargo test --release -p ctxcomp --lib -- --ignored train_weights
//! ```

mod slots;
mod weights;

use super::second::{BALANCED, FAST, MAX};
use std::path::{Path, PathBuf};
use std::{env, format, fs};

fn folder() -> PathBuf {
    env::var_os("CTXCOMP_TRAIN").expect("CTXCOMP_TRAIN names the folder of bench/data.py").into()
}

fn save(name: &str, prior: &[u8]) {
    let second = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/model/mixing/second");
    fs::write(second.join(format!("{name}.prior")), prior).unwrap();
}

#[test]
#[ignore = "rewrites a prior"]
fn train_slots() {
    save("slots", &slots::train(&folder()));
}

#[test]
#[ignore = "rewrites the priors"]
fn train_weights() {
    for (name, level) in [("fast", &FAST), ("balanced", &BALANCED), ("max", &MAX)] {
        save(name, &weights::train(level, &folder()));
    }
}
