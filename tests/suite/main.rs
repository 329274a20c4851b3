//! The one integration test binary.

mod cli;
mod containers;
mod corpus;
mod oracles;
mod support;
