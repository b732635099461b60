//! How many contexts, matches and selectors a loop is compiled for.
//!
//! The recipes that must be quick have a [`Fixed`] shape, whose loops are written out. Any other
//! runs as [`Open`]. A recipe predicts the same under either.

use super::recipe::Recipe;
use crate::detect::Kind;
use crate::mixing::contexts::feature::Needs;

pub trait Shape {
    const FIXED: bool;
    fn contexts(recipe: &Recipe) -> usize;
    fn matches(recipe: &Recipe) -> usize;
    fn selectors(recipe: &Recipe) -> usize;

    /// These three give back what they are given, as a constant if the loop is for one recipe alone.
    #[inline(always)]
    fn recipe(given: &Recipe) -> &Recipe {
        given
    }

    #[inline(always)]
    fn needs(given: Needs) -> Needs {
        given
    }

    #[inline(always)]
    fn kind(given: Kind) -> Kind {
        given
    }
}

/// Takes its counts from the recipe.
pub struct Open;

impl Shape for Open {
    const FIXED: bool = false;

    #[inline(always)]
    fn contexts(recipe: &Recipe) -> usize {
        recipe.contexts.len().min(super::recipe::MAX_CONTEXTS)
    }

    #[inline(always)]
    fn matches(recipe: &Recipe) -> usize {
        recipe.matches.min(super::recipe::MAX_MATCHES)
    }

    #[inline(always)]
    fn selectors(recipe: &Recipe) -> usize {
        recipe.selectors.len().min(super::recipe::MAX_SELECTORS)
    }
}

/// So many contexts of at most two features each, and so many selectors and matches.
pub struct Fixed<const CONTEXTS: usize, const SELECTORS: usize, const MATCHES: usize = 1>;

impl<const CONTEXTS: usize, const SELECTORS: usize, const MATCHES: usize>
    Fixed<CONTEXTS, SELECTORS, MATCHES>
{
    pub fn fits(recipe: &Recipe) -> bool {
        (recipe.contexts.len(), recipe.matches, recipe.selectors.len())
            == (CONTEXTS, MATCHES, SELECTORS)
            && recipe.can_be_fixed()
            && (MATCHES > 1 || !recipe.needs().extras)
    }
}

impl<const CONTEXTS: usize, const SELECTORS: usize, const MATCHES: usize> Shape
    for Fixed<CONTEXTS, SELECTORS, MATCHES>
{
    const FIXED: bool = true;

    #[inline(always)]
    fn contexts(_: &Recipe) -> usize {
        CONTEXTS
    }

    #[inline(always)]
    fn matches(_: &Recipe) -> usize {
        MATCHES
    }

    #[inline(always)]
    fn selectors(_: &Recipe) -> usize {
        SELECTORS
    }
}

/// `for index in 0..count`, written out when the shape is fixed.
macro_rules! each {
    ($shape:ident, $index:ident < $count:expr, $body:block) => {
        let count = $count;
        if const { $shape::FIXED } {
            each!(@steps count, $index, $body, 0 1 2 3 4 5 6 7 8);
        } else {
            #[allow(clippy::needless_range_loop)]
            for $index in 0..count $body
        }
    };
    (@steps $count:ident, $index:ident, $body:block, $($step:literal)*) => {$(
        let $index: usize = $step;
        if $index < $count $body
    )*};
}

pub(super) use each;
