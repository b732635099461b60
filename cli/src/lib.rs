//! The cli layer of ctxcomp.
