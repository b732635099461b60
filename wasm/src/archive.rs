//! Members and ranges of a stream, which is never copied whole into the module.

use crate::file::File;
use crate::host::array;
use crate::settings::options;
use ctxcomp_bindings::archive::Request;
use std::io::BufReader;

export! {
    fn fetch() {
        let (file, word) = (File::take_argument(), array()?);
        let request = Request::new(&String::from_utf8_lossy(&word), &array()?, &array()?)?;
        request.fetch(&mut BufReader::new(file), &options()?)
    }
}
