//! The node layer of ctxcomp.
