//! Candidates at work: their tiles encoded and measured, nearest the view first.

mod decodings;

mod order;
mod plan;
mod run;
mod runs;
mod schedule;
mod scores;
mod subject;
mod summary;

pub(crate) use decodings::{Decoding, Decodings, Pair};

pub(crate) use order::RunOrder;
pub(crate) use plan::{Candidate, Destination, Plan, Transcode};
pub(crate) use run::{Run, Status, TileState};
pub(crate) use runs::Runs;
pub(crate) use schedule::{FINE_GRAIN, Focus, distance};
pub(crate) use scores::Scope;
pub(crate) use subject::{Original, Subject, decoder_name};
