//! The one integration test binary.

mod cli;
mod containers;
mod corpus;
mod mesa;
mod floors;
mod metrics;
mod oracles;
mod support;
