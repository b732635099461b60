//! References that serve many calls.

use crate::handles::Handles;
use crate::host::{array, number};
use ctxcomp::{Reference, Result};

thread_local! {
    static REFERENCES: Handles<Reference> = const { Handles::new("the reference is closed") };
}

pub fn shared(index: f64) -> Result<Reference> {
    REFERENCES.with(|all| all.with(index, |reference| Ok(reference.clone())))
}

export! {
    /// Takes the count of patches, a version, and the patches that follow it.
    fn load_reference() {
        let patches = number() as usize;
        let mut reference = Reference::new(array::<u8>()?);
        for _ in 0..patches {
            reference = reference.then(Reference::new(array::<u8>()?));
        }
        REFERENCES.with(|all| all.insert(reference))
    }

    fn close_reference() {
        REFERENCES.with(|all| all.remove(number()));
        Ok(())
    }
}
