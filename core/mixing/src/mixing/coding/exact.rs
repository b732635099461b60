//! The recipes that have a loop of their own, in which their contexts, their rates and their kind of data
//! are constants. Such a loop predicts what the others do, in fewer instructions.

use crate::detect::{FieldFormat, Kind};
use crate::mixing::contexts::feature::Needs;
use crate::mixing::levels::level::Level;
use crate::mixing::levels::{BALANCED, FAST, balanced, fast};
use crate::mixing::mixer::recipe::Recipe;
use crate::mixing::mixer::shape::Shape;
use crate::model::machine::Isa;

macro_rules! exact {
    ($($name:ident: $level:ident, $recipe:path, $kind:pat,)*) => {$(
        pub struct $name;

        impl $name {
            pub fn fits(level: &Level, kind: Kind) -> bool {
                core::ptr::eq(level, &$level) && matches!(kind, $kind)
            }
        }

        impl Shape for $name {
            const FIXED: bool = {
                assert!($recipe.can_be_fixed());
                true
            };

            #[inline(always)]
            fn recipe(_: &Recipe) -> &Recipe {
                &$recipe
            }

            #[inline(always)]
            fn needs(_: Needs) -> Needs {
                const { $recipe.needs() }
            }

            #[inline(always)]
            fn kind(given: Kind) -> Kind {
                assert!(matches!(given, $kind));
                given
            }

            #[inline(always)]
            fn contexts(_: &Recipe) -> usize {
                $recipe.contexts.len()
            }

            #[inline(always)]
            fn matches(_: &Recipe) -> usize {
                $recipe.matches
            }

            #[inline(always)]
            fn selectors(_: &Recipe) -> usize {
                $recipe.selectors.len()
            }
        }
    )*};
}

exact! {
    BalancedText: BALANCED, balanced::TEXT, Kind::Text,
    BalancedProse: BALANCED, balanced::PROSE, Kind::Prose,
    BalancedWords: BALANCED, balanced::WORDS, Kind::Prose,
    BalancedX86: BALANCED, balanced::X86, Kind::Code(Isa::X86 | Isa::X86_64),
    BalancedRecords: BALANCED, balanced::RECORDS, Kind::Records { .. },
    BalancedBinary: BALANCED, balanced::BINARY, Kind::Binary,
    BalancedLines: BALANCED, balanced::LINES, Kind::Fields(FieldFormat::Lines),
    BalancedTable: BALANCED, balanced::TABLE, Kind::Fields(FieldFormat::Table { .. }),
    FastText: FAST, fast::TEXT, Kind::Text,
    FastX86: FAST, fast::X86, Kind::Code(Isa::X86 | Isa::X86_64),
    FastBinary: FAST, fast::BINARY, Kind::Binary,
    FastLines: FAST, fast::LINES, Kind::Fields(FieldFormat::Lines),
}

/// Returns what a job gives under the first of the shapes that fits the run, if one does.
macro_rules! run_if_exact {
    ($run:ident, $vectors:ident, |$alias:ident| $job:expr, $($shape:ty),*) => {$(
        if <$shape>::fits($run.level, $run.state.kind) {
            type $alias = $shape;
            return $vectors.run($job);
        }
    )*};
}

pub(super) use run_if_exact;
