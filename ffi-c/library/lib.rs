//! `libctxcomp`: the functions of `ctxcomp-c` under the file name that C programs link with.

#[global_allocator]
static ALLOCATOR: ctxcomp_c::Allocator = ctxcomp_c::Allocator;
