//! What each map becomes, why, and how the model then looks.

use super::allocate::Allocation;
use super::ladder::{Ladder, Rung};
use super::own_error::LEAST_PSNR;
use crate::container::{self, Container};
use crate::error::{Error, Result};
use crate::measure::size_text;
use crate::model::{Map, Model, NewImage, on_gpu, transcoded_bytes};
use crate::pipeline::{self, Encoded, Packaging, Progress};
use crate::render::{Judge, Verdict};
use crate::texture::Texture;
use std::path::Path;

#[derive(Clone)]
pub(crate) struct Pick {
    pub image: NewImage,
    /// `None` unless it was encoded.
    pub encoded: Option<Encoded>,
    /// As a GPU has it.
    pub sampled: Option<Texture>,
    /// A GPU format's name, or an image file's. `None` if it cannot be read.
    pub format: Option<&'static str>,
    /// With its settings, for a person to read.
    pub label: String,
    pub size: [u32; 2],
    pub download_bytes: u64,
    pub gpu_bytes: u64,
    pub reason: String,
    /// False where the written model has no image of this map's own.
    pub is_written: bool,
    /// Why no model can be written with it.
    pub fault: Option<String>,
}

pub(crate) struct Picks {
    /// One for each of the model's maps.
    pub maps: Vec<Pick>,
    pub verdict: Verdict,
    /// What that was measured at.
    pub pixels: u32,
    pub notices: Vec<String>,
}

impl Picks {
    pub fn judged(
        model: &Model,
        maps: Vec<Pick>,
        judge: &Judge,
        progress: &Progress,
    ) -> Result<Self> {
        let mut picks =
            Self { maps, verdict: Verdict::default(), pixels: judge.pixels, notices: Vec::new() };
        picks.verdict = judge.verdict(model, &picks.textures(), progress)?;
        Ok(picks)
    }

    pub fn textures(&self) -> Vec<Option<Texture>> {
        self.maps.iter().map(|pick| pick.sampled.clone()).collect()
    }

    pub fn images(&self) -> Vec<NewImage> {
        self.maps.iter().map(|pick| pick.image.clone()).collect()
    }

    pub fn download_bytes(&self) -> u64 {
        self.maps.iter().map(|pick| pick.download_bytes).sum()
    }

    pub fn gpu_bytes(&self) -> u64 {
        self.maps.iter().map(|pick| pick.gpu_bytes).sum()
    }
}

impl Pick {
    pub fn kept(model: &Model, map: &Map) -> Self {
        let (is_written, stored) = (!map.is_second_use && !model.drops(map), map.stored);
        let (format, label) = match stored {
            Some(it) if it.container.is_source_image() => {
                (Some(it.container.name()), it.container.label())
            }
            Some(it) => (Some(it.format.name()), it.format.label()),
            None => (None, "unread"),
        };
        Self {
            image: NewImage::Kept,
            encoded: None,
            sampled: map.sampled.clone(),
            format,
            label: label.to_owned(),
            size: stored.map_or([0; 2], |it| it.size),
            download_bytes: if is_written { map.file_bytes } else { 0 },
            gpu_bytes: stored.filter(|_| !map.uses.is_empty()).map_or(0, |it| it.gpu_bytes),
            reason: match model.drops(map) {
                true => "It is only a fallback for another image, so it is left out.".to_owned(),
                false => map.why_kept.clone().unwrap_or_else(|| "It is kept as it is.".to_owned()),
            },
            is_written,
            fault: None,
        }
    }

    /// Such as `UASTC RDO 2, 512x512`.
    pub fn text(&self) -> String {
        let [width, height] = self.size;
        self.format.map_or(self.label.clone(), |_| format!("{}, {width}x{height}", self.label))
    }

    /// `file` holds `texture`.
    fn stored(
        map: &Map,
        texture: &Texture,
        label: String,
        file: Vec<u8>,
        reason: String,
    ) -> Result<Self> {
        Ok(Self {
            sampled: Some(on_gpu(texture, map.role)?),
            format: Some(texture.format().name()),
            label,
            size: [texture.width(), texture.height()],
            download_bytes: file.len() as u64,
            gpu_bytes: transcoded_bytes(texture),
            image: NewImage::Replaced(Container::Ktx2, file),
            encoded: None,
            reason,
            is_written: true,
            fault: None,
        })
    }

    /// Any texture that the user chose, whether or not a model can hold it.
    pub fn by_hand(map: &Map, texture: &Texture, label: String) -> Result<Self> {
        let holder = Container::holding(texture.format()).first().copied();
        let holder =
            holder.filter(|_| !Container::Ktx2.holds(texture.format())).unwrap_or(Container::Ktx2);
        let file = pipeline::write(std::slice::from_ref(texture), Packaging::new(holder))?.bytes;
        let fault = map.fault_in(&container::read(&file, Path::new(""))?);
        Ok(Self {
            fault,
            ..Self::stored(map, texture, label, file, "It was chosen by hand.".to_owned())?
        })
    }

    pub(super) fn of(
        model: &Model,
        ladder: &Ladder,
        allocation: &Allocation,
        number: usize,
    ) -> Result<Self> {
        let (rung, map) = (&ladder.rungs[allocation.picks[number]], ladder.map);
        let reason = reason(ladder, rung, allocation, number);
        let file = rung.file.clone().ok_or_else(|| Error::usage("a pick has no file"))?;
        match &rung.encode {
            Some((_, encoded)) => {
                let label = encoded.variant.settings.label();
                let pick = Self::stored(map, &encoded.texture, label, file, reason)?;
                Ok(Self { encoded: Some(encoded.clone()), gpu_bytes: rung.gpu_bytes, ..pick })
            }
            None => Ok(Self {
                image: NewImage::Replaced(Container::Ktx2, file),
                reason,
                download_bytes: map.file_bytes,
                is_written: true,
                ..Self::kept(model, map)
            }),
        }
    }
}

fn reason(ladder: &Ladder, rung: &Rung, allocation: &Allocation, number: usize) -> String {
    let mut sentences = Vec::new();
    if rung.encode.is_none() {
        sentences.push(
            "It is Basis Universal already, and encoding it again would lose more than it saves."
                .to_owned(),
        );
    }
    let is_tiny = rung
        .encode
        .as_ref()
        .is_some_and(|(_, it)| it.texture.width().max(it.texture.height()) == 4);
    let texels = ladder.original.level(0).as_chunks::<4>().0;
    if is_tiny && texels.iter().all(|texel| *texel == texels[0]) {
        return "It is one colour, which 4x4 texels hold.".to_owned();
    }
    match (ladder.why_unjudged(), rung.own_score) {
        (Some(why), score) => sentences.push(format!(
            "It is judged by its own error, held to {LEAST_PSNR} dB, because {why}{}.",
            match score {
                Some(score) if score < LEAST_PSNR =>
                    format!("; the best there is gives {score:.1} dB"),
                Some(score) if score.is_finite() => format!("; it has {score:.1} dB"),
                _ => String::new(),
            }
        )),
        (None, _) => sentences.extend(balance(ladder, rung, allocation, number)),
    }
    let unused = 100.0 - (ladder.coverage.share() * 100.0).round();
    sentences.extend((unused >= 5.0).then(|| format!("No triangle uses {unused}% of it.")));
    let unread: Vec<_> = (0..3)
        .filter(|it| !ladder.map.channels.0[*it])
        .map(|it| ["red", "green", "blue"][it])
        .collect();
    sentences
        .extend((!unread.is_empty()).then(|| format!("Nothing reads {}.", unread.join(" or "))));
    sentences.join(" ")
}

/// What the rung loses, and what its nearest rivals would do.
fn balance(ladder: &Ladder, rung: &Rung, allocation: &Allocation, number: usize) -> Vec<String> {
    let rival = |is_larger: bool| {
        let rivals = ladder.rungs.iter().filter(|it| {
            let change = allocation.change(number, it, 1.0);
            if is_larger {
                it.download_bytes > rung.download_bytes && change < 0.0
            } else {
                it.download_bytes < rung.download_bytes && change > 0.0
            }
        });
        let cost = |it: &&Rung| allocation.cost(number, it, [1.0; 3]);
        let rival = rivals.min_by(|a, b| cost(a).total_cmp(&cost(b)))?;
        let name = rival.encode.as_ref().map_or("Its own file".to_owned(), |(_, it)| {
            format!(
                "{} at {}x{}",
                it.variant.settings.label(),
                it.texture.width(),
                it.texture.height()
            )
        });
        let bytes = size_text(rival.download_bytes.abs_diff(rung.download_bytes));
        let change = allocation.change(number, rival, 1.0).abs();
        Some(match is_larger {
            true => format!("{name} would take off {change:.4} for {bytes} more."),
            false => format!("{name} would add {change:.4} to save {bytes}."),
        })
    };
    let own = (-allocation.change(number, rung, 0.0)).max(0.0);
    let own = format!("It adds about {own:.4} to the model's FLIP.");
    [Some(own), rival(false), rival(true)].into_iter().flatten().collect()
}
