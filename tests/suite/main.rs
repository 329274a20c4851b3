//! The one integration test binary.

mod advise;
mod astc;
mod basis_read;
mod basis_write;
mod cli;
mod containers;
mod corpus;
mod decoders;
mod explain;
mod faults;
mod floors;
mod mesa;
mod metrics;
mod oracles;
mod roles;
mod shapes;
mod sources;
mod support;
mod target;
