//! What is known about a candidate once all of it exists: its files' sizes, its time, its notices.

use std::time::Duration;

use super::Reference;
use crate::codec::EncodeSettings;
use crate::container::{self, Container, TextureFile, WriteOptions};
use crate::prepare;
use crate::texture::{Format, Texture};

#[derive(Clone, Default)]
pub(crate) struct Summary {
    /// The size of the file in each way of storing it.
    pub file_sizes: Vec<(String, u64)>,
    pub notices: Vec<String>,
    pub encode_time: Option<Duration>,
    /// It stands for what a device makes of a Basis file, so its unused channels are shown too.
    pub is_transcoded: bool,
    /// What is exported and its GPU bytes, where the run's texture only shows how that is sampled.
    pub stored: Option<(Texture, u64)>,
}

impl Summary {
    pub(super) fn of_file(file: &TextureFile, reference: &Reference) -> Self {
        let file_sizes = vec![(file.container.label().to_owned(), file.file_bytes)];
        Self {
            file_sizes,
            notices: file
                .notices
                .iter()
                .cloned()
                .chain(prepare::alpha_drift_notice(&reference.texture, &file.texture))
                .collect(),
            ..Self::default()
        }
    }

    pub(super) fn of_encode(
        time: Duration,
        texture: &Texture,
        reference: &Reference,
        settings: &EncodeSettings,
    ) -> Self {
        let containers = Container::holding(texture.format());
        let plain = containers.first().map(|container| (*container, false));
        // ETC1S brings its own supercompression.
        let takes_zstd = containers.contains(&Container::Ktx2) && texture.format() != Format::ETC1S;
        let file_sizes = plain
            .into_iter()
            .chain(takes_zstd.then_some((Container::Ktx2, true)))
            .filter_map(|(container, zstd)| {
                // A container may hold the format but not this shape, which is no fault of the candidate.
                let written = container::write(
                    texture,
                    container,
                    WriteOptions { zstd, ..WriteOptions::default() },
                )
                .ok()?;
                Some((
                    format!("{}{}", container.label(), if zstd { " + Zstd" } else { "" }),
                    written.bytes.len() as u64,
                ))
            });
        Self {
            file_sizes: file_sizes.collect(),
            notices: prepare::encode_notices(&reference.texture, settings)
                .into_iter()
                .chain(prepare::encoded_alpha_drift_notice(&reference.texture, texture))
                .collect(),
            encode_time: Some(time),
            ..Self::default()
        }
    }
}
