//! Dictionaries and messages.

use crate::handles::Handles;
use crate::host::{Give, array, number};
use crate::settings::options;
use ctxcomp::{Dictionary, Result};

thread_local! {
    static DICTIONARIES: Handles<Dictionary> = const { Handles::new("the dictionary is closed") };
}

pub fn shared(index: f64) -> Result<Dictionary> {
    DICTIONARIES.with(|all| all.with(index, |dictionary| Ok(dictionary.clone())))
}

fn keep(dictionary: Dictionary) -> Result<f64> {
    DICTIONARIES.with(|all| all.insert(dictionary))
}

export! {
    fn load_dictionary() {
        keep(Dictionary::from_bytes_with(&array()?, &options()?)?)
    }

    #[cfg(feature = "whole")]
    fn train_dictionary() {
        let (samples, lengths) = (array()?, ctxcomp_bindings::samples::Lengths::new(&array()?)?);
        keep(Dictionary::train(&lengths.split(&samples)?, number() as usize, &options()?)?)
    }

    fn close_dictionary() {
        DICTIONARIES.with(|all| all.remove(number()));
        Ok(())
    }

    fn describe_dictionary() {
        shared(number()).map(|dictionary| (f64::from(dictionary.id()), dictionary.spec().to_string()))
    }

    fn dictionary_content() {
        shared(number()).map(|dictionary| dictionary.content().give())
    }

    fn save_dictionary() {
        shared(number())?.to_bytes()
    }

    #[cfg(feature = "whole")]
    fn compress_message() {
        shared(number())?.compress_message(&array()?)
    }

    fn decompress_message() {
        shared(number())?.decompress_message(&array()?, number() as usize)
    }

    #[cfg(feature = "whole")]
    fn score_message() {
        shared(number())?.score(&array()?)
    }

    #[cfg(feature = "whole")]
    fn score_message_bytes() {
        shared(number())?.score_bytes(&array()?)
    }

    /// Gives an index and bits for each dictionary.
    #[cfg(feature = "whole")]
    fn classify() {
        let (data, indexes, mut dictionaries) = (array()?, array()?, Vec::new());
        dictionaries.try_reserve_exact(indexes.len())?;
        for index in indexes {
            dictionaries.push(shared(index)?);
        }
        for (index, bits) in ctxcomp::classify(&data, &dictionaries, &options()?)? {
            (index as f64, bits).give();
        }
        Ok(())
    }
}
