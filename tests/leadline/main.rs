//! The program as its users run it. One test binary, since each takes long to link.

mod bad_input;
mod build;
mod determinism;
mod encoding;
mod exchange;
mod faults;
mod fuzz;
mod grids;
mod gsf;
mod las;
mod lattice;
mod layout;
mod notices;
mod readme;
mod reduction;
mod regrid;
mod release;
mod review;
mod shoals;
mod sparse;
mod statements;
mod support;
mod surface;
mod text;
mod validate;
mod warnings;
