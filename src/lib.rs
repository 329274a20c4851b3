//! Inspect GPU texture compression.
