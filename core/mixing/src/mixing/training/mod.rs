//! Trains the priors in `levels/priors`. A released model's priors are frozen, so this is for new recipes,
//! which `CTXCOMP_RECIPES` names as their files are named:
//!
//! ```sh
//! python bench/data.py target/data train everyday-tuned
//! export CTXCOMP_TRAIN=$PWD/target/data CTXCOMP_RECIPES="balanced-x86 fast-prose"
//! cargo test --release -p ctxcomp-mixing --lib -- --ignored train_slots
//! cargo test --release -p ctxcomp-mixing --lib -- --ignored train_weights
//! ```

mod slots;
mod weights;

use super::levels::{BALANCED, FAST, MAX};
use super::mixer::recipe::RECIPES;
use std::path::{Path, PathBuf};
use std::{env, format, fs};

const KINDS: [&str; RECIPES] = [
    "text", "script", "wide", "x86", "arm64", "records", "bitmap", "samples", "binary", "symbols",
    "lines", "table", "pages", "prose", "words", "spelling",
];

fn folder() -> PathBuf {
    env::var_os("CTXCOMP_TRAIN").expect("CTXCOMP_TRAIN names the folder of bench/data.py").into()
}

fn save(name: &str, prior: &[u8]) {
    let priors = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/mixing/levels/priors");
    fs::write(priors.join(format!("{name}.prior")), prior).unwrap();
}

#[test]
#[ignore = "rewrites a prior"]
fn train_slots() {
    save("slots", &slots::train(&folder()));
}

#[test]
#[ignore = "rewrites priors"]
fn train_weights() {
    let wanted = env::var("CTXCOMP_RECIPES").expect("CTXCOMP_RECIPES names the priors to train");
    for (level_name, level) in [("fast", &FAST), ("balanced", &BALANCED), ("max", &MAX)] {
        for (recipe, kind) in KINDS.into_iter().enumerate() {
            let name = format!("{level_name}-{kind}");
            if wanted.split(' ').any(|wanted| wanted == name) {
                save(&name, &weights::train(level, recipe, &folder()));
            }
        }
    }
}
