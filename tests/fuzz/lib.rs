//! What the fuzz targets share. In their builds the library takes any checksum.

extern crate alloc;

#[path = "../../core/tests/api/inputs.rs"]
pub mod inputs;

use ctxcomp::{Options, Spec, Values, models};
use libfuzzer_sys::arbitrary::{Result, Unstructured};

/// Limits that keep a run short.
pub fn limited() -> Options {
    Options::new().memory_limit(300 << 20).max_output(20_000)
}

/// A model whose name passes `wanted`, with some keys anywhere in their range but its tables small.
pub fn spec(input: &mut Unstructured, wanted: fn(&str) -> bool) -> Result<Spec> {
    const LARGEST: u64 = 1 << 18;
    let choices: Vec<_> = models().filter(|model| wanted(model.name())).collect();
    let model = input.choose(&choices)?;
    let mut text = format!("{}:", model.name());
    for key in model.keys() {
        if !input.ratio(1, 3)? && !matches!(key.name(), "memory" | "segment") {
            continue;
        }
        let value = match key.values() {
            Values::Number(min, max) | Values::Size(min, max) => {
                let span = (max - min).min(LARGEST) >> input.int_in_range(0..=12)?;
                input.int_in_range(min..=min + span)?.to_string()
            }
            Values::Choice(words) => input.choose(words)?.to_string(),
            _ => format!("0+1.{}+{}", input.int_in_range(1..=64)?, input.int_in_range(1..=64)?),
        };
        text += &format!("{}={value},", key.name());
    }
    Spec::parse(&text).map_err(|_| libfuzzer_sys::arbitrary::Error::IncorrectFormat)
}

/// Generated content of some kinds, copies of itself and the fuzzer's own bytes, in any order.
pub fn content(input: &mut Unstructured, most: usize) -> Result<Vec<u8>> {
    static KINDS: std::sync::LazyLock<Vec<(&str, Vec<u8>)>> =
        std::sync::LazyLock::new(|| inputs::kinds(20_000));
    let mut content = Vec::new();
    while content.len() < most && !input.is_empty() {
        let source = match input.int_in_range(0..=3)? {
            0 => input.arbitrary::<&[u8]>()?.repeat(input.int_in_range(1..=200)?),
            1 => content.clone(),
            _ => input.choose(&KINDS)?.1.clone(),
        };
        let start = input.int_in_range(0..=source.len())?;
        content.extend(source[start..].iter().take(input.int_in_range(0..=most)?));
    }
    content.truncate(most);
    Ok(content)
}

/// Declares a target whose body draws on an [`Unstructured`] and may use `?`.
#[macro_export]
macro_rules! target {
    (|$input:ident| $body:block) => {
        libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
            use libfuzzer_sys::arbitrary::{Result, Unstructured};
            let run = |$input: &mut Unstructured| -> Result<()> {
                $body
                Ok(())
            };
            let _ = run(&mut Unstructured::new(bytes));
        });
    };
}
