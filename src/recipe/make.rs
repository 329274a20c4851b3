//! Making one output of a recipe in memory, for a build or a check.

use super::cache::Cache;
use super::scope::Job;
use super::{BuildStatus, Gates};
use crate::choose::Gate;
use crate::container::ctex;
use crate::disk::Figures;
use crate::error::{Error, Result, contained};
use crate::notice::sentences;
use crate::pipeline::{self, Opener, Packaging, Progress, Reference, Scored, Source, Variant};

/// It keeps the last source, whose other outputs usually come next.
#[derive(Default)]
pub(super) struct Maker {
    cache: Cache,
    opener: Opener,
    last_text: Option<(Source, Result<String>)>,
    /// By the text of all that it was prepared from.
    last_reference: Option<(String, Result<Reference>)>,
}

pub(super) struct Made {
    /// Empty if a gate is missed.
    pub bytes: Vec<u8>,
    pub figures: Figures,
    pub notices: Vec<String>,
    pub missed_gate: Option<BuildStatus>,
}

impl Maker {
    fn source_text(&mut self, Job { source, own, context, output, .. }: &Job) -> Result<String> {
        let known = self.last_text.take().filter(|(last, _)| last == source);
        let known = known
            .unwrap_or_else(|| (source.clone(), contained(|| self.cache.content_text(source))));
        let content = self.last_text.insert(known).1.clone()?;
        let inherited = context.preparation_text(own.stated_role(), output.platform);
        Ok(format!("{}\n{inherited}\n{content}", own.stated_text()))
    }

    /// It changes whenever the output would.
    pub fn inputs_hash(&mut self, job: &Job) -> Result<u64> {
        let text = self.source_text(job)?;
        self.cache.inputs_hash(&text, &job.output)
    }

    fn reference(&mut self, job: &Job) -> Result<&Reference> {
        let text = self.source_text(job)?;
        let known = self.last_reference.take().filter(|(last, _)| *last == text);
        let prepare = || {
            let open = |input: &_| self.opener.open(&job.source, input);
            let (opened, input) = job.context.opened(&job.own, job.output.platform, open)?;
            pipeline::source(&opened, &input)
        };
        let known = known.unwrap_or_else(|| (text, contained(prepare)));
        let reference = self.last_reference.insert(known).1.as_ref();
        reference.map_err(|error| Error::clone(error).in_file(&job.source.paths()[0]))
    }

    pub fn make(&mut self, job: &Job, progress: &Progress) -> Result<Made> {
        let (reference, output) = (self.reference(job)?, &job.output);
        let packaging = match job.size_in_game {
            Some(_) => Packaging::of(output.variant.container(), output.variant),
            None => Packaging::for_path(&output.path, output.variant)?,
        };
        let variant = Variant { container: Some(packaging.container), ..output.variant };
        let encoded = pipeline::encode(reference, variant, progress)?;
        let mut notices = sentences(&[&reference.notices[..], &encoded.notices].concat());

        let gates = output.gates;
        let Scored { score, seen, .. } = match gates == Gates::default() {
            true => pipeline::quick_score(reference, &encoded, 1)?,
            false => pipeline::score(reference, &encoded, 1, |_| gates.get(Gate::Tail).is_some())?,
        };
        let mut checks =
            gates.all().filter_map(|(gate, limit)| gate.check(reference.role, score, &seen, limit));
        let missed_gate = checks.find(|check| !check.is_met()).map(|check| {
            BuildStatus::FailedGate { key: check.gate.key(), score: check.value, gate: check.limit }
        });

        let format = variant.settings.format;
        let bytes = match job.size_in_game {
            Some(size) => ctex::write(&encoded.texture, size)?,
            None => {
                let written = pipeline::write(std::slice::from_ref(&encoded.texture), packaging)?;
                notices.extend(written.notices);
                written.bytes
            }
        };
        let figures = Figures {
            role: reference.role.name().to_owned(),
            size: encoded.texture.shape().surface_size(0),
            gpu_bytes: encoded.texture.gpu_bytes(),
            download_bytes: match packaging.is_supercompressed(format) && job.size_in_game.is_none()
            {
                true => bytes.len() as u64,
                false => pipeline::package_bytes(&bytes)?,
            },
            score: score.is_finite().then_some(score),
        };
        Ok(Made {
            bytes: if missed_gate.is_some() { Vec::new() } else { bytes },
            figures,
            notices,
            missed_gate,
        })
    }
}
