//! The one integration test binary.

mod cli;
mod containers;
mod corpus;
mod floors;
mod mesa;
mod metrics;
mod oracles;
mod support;
