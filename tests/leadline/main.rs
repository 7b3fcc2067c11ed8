//! The program as its users run it. One test binary, since each takes long to link.

mod bad_input;
mod determinism;
mod encoding;
mod gsf;
mod las;
mod lattice;
mod reduction;
mod support;
mod surface;
mod text;
