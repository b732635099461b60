//! `--explain`: a picture of where the bits go. The whole file is scored in bounded memory, for
//! totals and a graph, and one stretch of it is kept to be shown byte by byte.

mod explanation;
mod graph;
mod layouts;
mod page;
mod terminal;

use crate::common::batch::{Batch, Destination};
use crate::common::scoring::score_text;
use crate::common::settings::Settings;
use crate::common::summary::describe;
use crate::system::escape::visible;
use crate::system::failure::{Failure, Result};
use explanation::{Explanation, MAX_DETAIL};
use graph::Graph;
use layouts::LayoutFinder;

pub fn run(
    batch: &Batch,
    settings: &Settings,
    destination: &Destination,
    from: u64,
    color: bool,
) -> Result<()> {
    let [source] = &batch.sources[..] else {
        return Err(Failure::Usage("--explain takes one file".into()));
    };
    let (setup, mut input) = (settings.for_modelling(false)?, source.open()?);
    let (options, reading) =
        (&setup.options, settings.reading(&setup.options, false, batch.console));
    let mut output = destination.for_report(batch)?;
    let (mut graph, mut content, mut costs) = (Graph::default(), Vec::new(), Vec::new());
    let shows_progress = batch.console.shows_progress(!input.is_terminal());
    let (form, mut text) = (setup.form(&reading), reading.text(&mut input)?);
    let mut finder = LayoutFinder::new(options);
    let bits = score_text(&mut text, form, options, shows_progress, |block, bits| {
        let start = from.saturating_sub(graph.bytes()).min(block.len() as u64) as usize;
        let wanted = start..block.len().min(start + MAX_DETAIL - content.len());
        content.extend_from_slice(&block[wanted.clone()]);
        costs.extend_from_slice(&bits[wanted]);
        graph.extend(bits);
        Ok(finder.iter_mut().try_for_each(|finder| finder.push(block))?)
    })?;
    drop(text);
    if from > 0 && content.is_empty() {
        return Err(input.failure(format!("--from {from} is past its {} bytes", graph.bytes())));
    }

    let mut model = options.spec().to_string();
    if let Some(dictionary) = &settings.dictionary {
        model += &format!(", primed with {}", visible(dictionary.as_os_str().as_encoded_bytes()));
    }
    let name = visible(input.name.as_bytes());
    let layouts = describe(&finder.map(LayoutFinder::finish).transpose()?.unwrap_or_default());
    let explanation = Explanation { name, model, bits, layouts, graph, from, content, costs };
    let in_colour = color || output.is_terminal();
    let render = if in_colour { terminal::render } else { page::render };
    output.write(render(&explanation).as_bytes())?;
    output.commit(false)
}
