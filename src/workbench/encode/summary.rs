//! What is known about a candidate once all of it exists: its cost, its time, its notices.

use std::time::Duration;

use crate::codec::EncodeSettings;
use crate::container::{Container, TextureFile};
use crate::error::Result;
use crate::measure::Seen;
use crate::notice::Notice;
use crate::pipeline::{self, Cost, Download, Encoded, Packaging, Reference, Trial};
use crate::prepare;
use crate::texture::{Format, Texture};

#[derive(Default)]
pub(crate) struct Summary {
    /// With its container's name.
    pub file_size: Option<(String, u64)>,
    pub download: Option<Download>,
    /// As they were used, which an aim leaves open.
    pub settings: Option<EncodeSettings>,
    pub notices: Vec<Notice>,
    pub encode_time: Option<Duration>,
    pub cost: Option<Cost>,
    /// As advice scores it: by what the engine reads, and for Basis after transcoding.
    pub score: Option<(f64, Seen)>,
    /// For another tool's file or a transcode, unless its shape cannot be scored.
    pub file_trial: Option<Trial>,
    /// It stands for what a device makes of a Basis file, so its unused channels are shown too.
    pub is_transcoded: bool,
    /// What is exported, where the run's texture only shows how that is sampled.
    pub stored: Option<Texture>,
}

impl Summary {
    pub(super) fn of_file(file: &TextureFile, reference: &Reference) -> Self {
        let file_size = Some((file.container.label().to_owned(), file.file_bytes));
        let drift = prepare::alpha_drift_notice(&reference.texture, &file.texture);
        let notices = Notice::of_file(&file.notices).into_iter().chain(drift).collect();
        Self { file_size, notices, ..Self::default() }
    }

    pub(super) fn of_encode(
        time: Duration,
        encoded: &Encoded,
        reference: &Reference,
    ) -> Result<Self> {
        let format: Format = encoded.texture.format();
        let containers = encoded.variant.engine.containers(format);
        let usual =
            Container::holding(format).into_iter().find(|container| containers.contains(container));
        let plain = usual.map(Packaging::new);
        let file_size = |packaging: Packaging| {
            // A container may hold the format but not this shape, which is no fault of the candidate.
            let file = pipeline::write(
                std::slice::from_ref(&encoded.texture),
                Packaging { zstd: Some(false), ..packaging },
            )
            .ok()?;
            Some((packaging.container.label().to_owned(), file.bytes.len() as u64))
        };
        let scored = pipeline::score(reference, encoded, 1, |_| true)?;
        Ok(Self {
            file_size: plain.and_then(file_size),
            notices: encoded.notices.clone(),
            download: encoded.download().ok(),
            settings: Some(encoded.variant.settings),
            encode_time: Some(time),
            cost: Some(encoded.cost()?),
            score: Some((scored.score, scored.seen)),
            ..Self::default()
        })
    }
}
