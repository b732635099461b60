//! The py layer of ctxcomp.
