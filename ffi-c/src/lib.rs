//! The ffi-c layer of ctxcomp.
