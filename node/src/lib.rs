//! The native half of the Node.js package. It converts values and errors, and runs work on the
//! calling thread or on libuv's pool. `node/lib` checks the arguments and gives the public shape.

mod archive;
mod call;
mod catalogue;
mod convert;
mod dictionary;
mod oneshot;
mod recovery;
mod reference;
mod settings;
mod stream;
mod tune;
