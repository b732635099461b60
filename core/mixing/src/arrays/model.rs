//! The state of the array model, and the way of a run through it: section by section, record by record.

use super::column::{ArraySettings, Column, ColumnSetup, Shared};
use super::contexts::{ContextCounts, Contexts};
use super::guesses::Tokens;
use super::history::{Entry, Grid, Neighbours, PastValues};
use super::integers::Integers;
use super::plan::{self, ColumnPlan, SECTION_UNIT, SURVEY};
use super::predictor::FitSettings;
use super::signalling::{self, below, flag, usually};
use super::successors::Successors;
use super::{list, rows};
use crate::coder::Coder;
use crate::detect::arrays::record::{MAX_FIELDS, MAX_STRIDE, Record};
use crate::detect::arrays::{Framing, liveliest_field};
use crate::error::{Error, Result};
use crate::memory::{Ring, Table};
use crate::model::bitwise::{Counter, Need, Strength, code_raw, share_memory};
use crate::vector::{Kernel, Path, Simd};

/// The grid is looked for anew after so many records.
const STRETCH: usize = 16 << 10;
/// The lists have room for at least so many symbols. The search for rows borrows twice as many words.
const MIN_LISTED: usize = 1 << 14;
const _: () = assert!(4 * MIN_LISTED >= 2 * rows::MAX_ROW + STRETCH);
/// The padding of the tables.
const BOOKKEEPING: usize = 1024;

/// What the predictor keeps of its sums at each solution where there is no grid.
const LINE_DECAY: f64 = 0.98;

const SETTINGS: [ArraySettings; 3] = [
    ArraySettings {
        fit: FitSettings { taps: 8, interval: 64, decay: 0.5 },
        training_period: 4,
        contexts: [
            ContextCounts { counted: 2, voting: 0 },
            ContextCounts { counted: 1, voting: 3 },
        ],
        sure_guess: 32_000,
        finest: 1.2,
    },
    ArraySettings {
        fit: FitSettings { taps: 16, interval: 64, decay: 0.55 },
        training_period: 2,
        contexts: [
            ContextCounts { counted: 2, voting: 2 },
            ContextCounts { counted: 2, voting: 5 },
        ],
        sure_guess: 52_000,
        finest: 0.6,
    },
    ArraySettings {
        fit: FitSettings { taps: 24, interval: 24, decay: 0.8 },
        training_period: 1,
        contexts: [
            ContextCounts { counted: 3, voting: 5 },
            ContextCounts { counted: 2, voting: 5 },
        ],
        sure_guess: 63_000,
        finest: 0.2,
    },
];

/// The lengths of the history, the tokens, the slots, the successors, the lists and the counters, if any fit.
fn sizes(memory: usize) -> Option<[usize; 6]> {
    let fixed = MAX_FIELDS * size_of::<Column>() + size_of::<Integers>() + size_of::<Arrays>();
    let needs = [
        Need { item_bytes: size_of::<Entry>(), least: 1 << 13, most: 1 << 20 },
        Need { item_bytes: Tokens::BYTES_PER_TOKEN, least: 1 << 13, most: 1 << 22 },
        Need { item_bytes: Contexts::SLOT_BYTES, least: 1 << 13, most: 1 << 21 },
        Need { item_bytes: Successors::CONTEXT_BYTES, least: 1 << 11, most: 1 << 20 },
        // The survey of a list takes twice its room.
        Need {
            item_bytes: 3 * size_of::<i64>(),
            least: MIN_LISTED,
            most: (memory >> 8).min(1 << 17),
        },
        Need { item_bytes: size_of::<Counter>(), least: 1 << 14, most: 1 << 16 },
    ];
    share_memory(memory.checked_sub(fixed + BOOKKEEPING)?, needs)
}

pub struct Arrays {
    settings: ArraySettings,
    layout: Record,
    grid: Grid,
    /// The start of the record that the last run cut short.
    partial: [u8; MAX_STRIDE],
    partial_len: usize,
    /// Where in the history the layout began, and how many records ago the grid was looked for.
    layout_start: usize,
    since_survey: usize,
    surveys: u32,
    plans: [ColumnPlan; MAX_FIELDS],
    list_lens: [usize; MAX_FIELDS],
    lists: Table<i64>,
    room: Table<i64>,
    columns: Table<Column>,
    integers: Table<Integers>,
    counters: Ring<Counter>,
    history: PastValues,
    tokens: Tokens,
    contexts: Contexts,
}

impl Arrays {
    /// Whether so many bytes are enough for a model.
    pub fn fits(memory: usize) -> bool {
        sizes(memory).is_some()
    }

    /// A model that allocates at most `memory` bytes.
    pub fn new(strength: Strength, memory: usize) -> Result<Self> {
        let [history, tokens, slots, voting, listed, counters] =
            sizes(memory).ok_or(Error::OUT_OF_MEMORY)?;
        Ok(Self {
            settings: strength.pick(SETTINGS),
            layout: Record::default(),
            grid: Grid::default(),
            partial: [0; MAX_STRIDE],
            partial_len: 0,
            layout_start: 0,
            since_survey: 0,
            surveys: 0,
            plans: [ColumnPlan::PLAIN; MAX_FIELDS],
            list_lens: [0; MAX_FIELDS],
            lists: Table::new(listed)?,
            room: Table::new(2 * listed)?,
            columns: Table::new(MAX_FIELDS)?,
            integers: Table::new(1)?,
            counters: Ring::new(counters)?,
            history: PastValues::new(history)?,
            tokens: Tokens::new(tokens)?,
            contexts: Contexts::new(slots, voting)?,
        })
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            lists: self.lists.try_clone()?,
            room: Table::new(self.room.len())?,
            columns: self.columns.try_clone()?,
            integers: self.integers.try_clone()?,
            counters: self.counters.try_clone()?,
            history: self.history.try_clone()?,
            tokens: self.tokens.try_clone()?,
            contexts: self.contexts.try_clone()?,
            ..*self
        })
    }

    /// Says that another array comes, whose grid must be looked for even if its records are the same.
    pub fn start_array(&mut self) {
        (self.since_survey, self.surveys) = (STRETCH, 0);
    }

    /// The run that would carry on from the last one.
    pub fn sequel(&self) -> Framing {
        Framing { layout: self.layout, phase: self.partial_len }
    }

    /// Codes `bytes`, which start at `offset` in their block. False if the coder stopped it.
    pub fn code<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        bytes: &mut [u8],
        offset: usize,
        run: Framing,
    ) -> bool {
        self.code_rows(coder, bytes, offset, run, 0)
    }

    /// The same for an array that is said to have so many records in a `row`, or 0.
    pub fn code_rows<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        bytes: &mut [u8],
        offset: usize,
        run: Framing,
        row: usize,
    ) -> bool {
        if self.layout.fields().is_empty() || !usually(coder, run == self.sequel()) {
            self.switch_to(signalling::layout(coder, &run.layout));
            self.partial_len = below(coder, self.layout.stride(), run.phase);
        }
        let stride = self.layout.stride();
        let mut done = ((stride - self.partial_len) % stride).min(bytes.len());
        if !self.code_fragment(coder, &mut bytes[..done], offset) {
            return false;
        }
        while bytes.len() - done >= stride {
            let records = self.code_plans(coder, &bytes[done..]);
            for stretch in bytes[done..done + records * stride].chunks_mut(STRETCH * stride) {
                self.code_grid(coder, stretch, row);
                if !Path::best().run_scalar(Records {
                    model: self,
                    coder,
                    bytes: stretch,
                    offset: offset + done,
                }) {
                    return false;
                }
                done += stretch.len();
            }
        }
        self.code_fragment(coder, &mut bytes[done..], offset + done)
    }

    fn switch_to(&mut self, layout: Record) {
        if layout != self.layout {
            (self.layout, self.grid, self.layout_start) =
                (layout, Grid::default(), self.history.position);
            (self.plans, self.list_lens) = ([ColumnPlan::PLAIN; MAX_FIELDS], [0; MAX_FIELDS]);
            (self.since_survey, self.surveys) = (STRETCH, 0);
        }
    }

    /// Codes a part of a record as it is. The history gets the record once that is whole.
    fn code_fragment<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        bytes: &mut [u8],
        offset: usize,
    ) -> bool {
        for byte in bytes.iter_mut() {
            *byte = code_raw(coder, 8, (*byte).into()) as u8;
            self.partial[self.partial_len] = *byte;
            self.partial_len += 1;
        }
        if self.partial_len == self.layout.stride() {
            let fields = self.layout.fields().len();
            for (field, plan) in self.plans.iter().enumerate().take(fields) {
                let key = self.layout.column(&self.partial, field).key(0);
                let (west, is_fill) = (self.history.back(fields), plan.fill == Some(key));
                let value =
                    if is_fill { west.value } else { self.layout.fields()[field].value(key) };
                self.history.push(Entry { value, is_fill, ..west });
                self.columns[field].last_key =
                    if is_fill { self.columns[field].last_key } else { key };
                self.tokens.push(key);
            }
            self.partial_len = 0;
        }
        bytes.is_empty() || coder.mark(offset..offset + bytes.len())
    }

    /// Codes the length of the section that `rest` starts with, and the plan and list of each column.
    fn code_plans<C: Coder + ?Sized>(&mut self, coder: &mut C, rest: &[u8]) -> usize {
        let (layout, plans_here) = (self.layout, !coder.decodes());
        let (fields, all) = (layout.fields().len(), rest.len() / layout.stride());
        let mut scales = self.plans.map(|plan| plan.scale);
        let records = if plans_here {
            plan::section(&layout, &rest[..all * layout.stride()], &mut scales)
        } else {
            all
        };
        let records = match all <= SECTION_UNIT || flag(coder, records == all) {
            true => all,
            false => {
                SECTION_UNIT
                    * (1 + below(
                        coder,
                        (all - 1) / SECTION_UNIT,
                        (records / SECTION_UNIT).saturating_sub(1),
                    ))
            }
        };
        let capacity = self.lists.len() / fields;
        for (field, list) in self.lists.chunks_exact_mut(capacity).enumerate().take(fields) {
            let (present, len) = (&mut self.plans[field], &mut self.list_lens[field]);
            let column = layout.column(&rest[..records * layout.stride()], field);
            let (plan, distinct) = match plans_here {
                true => {
                    let (before, scaled) = (
                        self.columns[field].last_key,
                        ColumnPlan { scale: scales[field], ..*present },
                    );
                    plan::choose(&column, before, scaled, *len, capacity, &mut self.room)
                }
                false => (*present, None),
            };
            if !usually(coder, plan == *present) {
                let plan = signalling::plan(coder, column.kind, plan);
                if (plan.scale, plan.differences) != (present.scale, present.differences) {
                    *len = 0;
                }
                *present = plan;
            }
            let symbols = &mut self.room[..distinct.unwrap_or(0)];
            let is_new = |symbol: i64| list[..*len].binary_search(&symbol).is_err();
            let new = symbols.iter().filter(|&&symbol| is_new(symbol)).count();
            let keeps = distinct.is_some()
                && *len + new <= capacity
                && (4 * new <= 3 * symbols.len() || records < SURVEY);
            // Merging into a long list for every few records would let a short stream keep a decoder busy.
            let new = match *len > 0 && *len / 1024 <= records && usually(coder, keeps) {
                true => list::retain(symbols, is_new),
                false => {
                    *len = 0;
                    symbols.len()
                }
            };
            if !usually(coder, new == 0) {
                // Each takes at least one record, so a decoder's work follows the length of its block.
                let new = below(coder, (capacity - *len).min(records) + 1, new);
                *len =
                    list::extend(coder, &mut self.integers[0], list, *len, &mut self.room[..new]);
            }
        }
        records
    }

    fn code_grid<C: Coder + ?Sized>(&mut self, coder: &mut C, records: &[u8], stated_row: usize) {
        let (fields, len) = (self.layout.fields().len(), records.len() / self.layout.stride());
        self.since_survey += len;
        if self.since_survey < SURVEY || len < SECTION_UNIT {
            return;
        }
        (self.since_survey, self.surveys) = (0, self.surveys.wrapping_add(1));
        let mut grid = self.grid;
        if !coder.decodes() {
            let field = liveliest_field(&self.layout, records);
            let (column, fill) = (self.layout.column(records, field), self.plans[field].fill);
            let origin = if column.kind.is_float() { 0.0 } else { column.key(len / 2) as f64 };
            let value = |index: isize| {
                let value = match usize::try_from(index).map(|index| column.key(index)) {
                    Ok(key) => (Some(key) != fill).then(|| column.kind.value(key)),
                    Err(_) => Some(self.history.back(index.unsigned_abs() * fields - field))
                        .filter(|entry| !entry.is_fill)
                        .map(|entry| entry.value),
                };
                value.map_or(f64::NAN, |value| value - origin)
            };
            let reach = self.history.reach() / fields;
            let known = (self.history.position.wrapping_sub(self.layout_start) / fields).min(reach);
            let stretch = rows::Stretch { value, start: -(known as isize), len, reach };
            // Planes show only once a few have gone by, so the search is repeated at growing distances.
            let thorough = self.surveys < 4 || self.surveys.is_multiple_of(4);
            let is_stated = self.surveys == 1
                && (rows::MIN_ROW..rows::MAX_ROW.min(reach)).contains(&stated_row);
            let present = if is_stated && grid.row != stated_row {
                Grid { row: stated_row, plane: 0 }
            } else {
                grid
            };
            grid =
                rows::find(&stretch, present, thorough, bytemuck::cast_slice_mut(&mut self.room));
        }
        if !usually(coder, grid == self.grid) {
            self.surveys = 0;
            self.grid = signalling::grid(coder, grid);
        }
    }
}

/// Whole records to code. They use no [`Simd`] operation, but gain from being compiled for AVX2.
struct Records<'a, C: ?Sized> {
    model: &'a mut Arrays,
    coder: &'a mut C,
    bytes: &'a mut [u8],
    offset: usize,
}

impl<C: Coder + ?Sized> Kernel for Records<'_, C> {
    type Output = bool;

    #[inline(always)]
    fn run<S: Simd>(self, _: S) -> bool {
        let Self { model, coder, bytes, offset } = self;
        let Arrays { settings, layout, history, tokens, contexts, counters, .. } = model;
        // A grid changes its nature from place to place. A line seldom does.
        let decay = if model.grid.row > 0 { settings.fit.decay } else { LINE_DECAY };
        let settings = &ArraySettings { fit: FitSettings { decay, ..settings.fit }, ..*settings };
        let neighbours = &Neighbours::new(model.grid, layout.fields().len());
        let shared = &mut Shared {
            settings,
            neighbours,
            history,
            tokens,
            contexts,
            counters,
            integers: &mut model.integers[0],
        };
        let (fields, mut done) = (layout.fields(), 0);
        let capacity = model.lists.len() / fields.len();
        let setups: [ColumnSetup<'_>; MAX_FIELDS] = core::array::from_fn(|field| {
            let field = field % fields.len();
            let (kind, plan) = (fields[field], model.plans[field]);
            let list = &model.lists[field * capacity..][..model.list_lens[field]];
            ColumnSetup { field, kind, plan, step: plan.scale.step(kind), list }
        });
        while done < bytes.len() {
            for (column, setup) in model.columns.iter_mut().zip(&setups[..fields.len()]) {
                let kind = setup.kind;
                let key =
                    column.code(coder, shared, setup, kind.read(&bytes[done..], layout.big_endian));
                kind.write(&mut bytes[done..], layout.big_endian, key);
                done += kind.width();
                if !coder.mark(offset + done - kind.width()..offset + done) {
                    return false;
                }
            }
        }
        true
    }
}
