//! Endpoints that no block can store yet, drawn as if one did.

use std::array::from_fn;

use crate::codec::explanation::{Endpoint, Entry, Explanation, Pick, Plane};
use crate::codec::line::principal_ends;
use crate::codec::record::Ends;
use crate::texture::Channels;

type Texel = [f32; 4];

/// The least corner, and the greatest.
pub(crate) fn bounding_box<'a>(texels: impl Iterator<Item = &'a Texel>) -> [Texel; 2] {
    let corners = texels.map(|texel| [*texel; 2]).reduce(|[least, most], [texel, _]| {
        [from_fn(|it| least[it].min(texel[it])), from_fn(|it| most[it].max(texel[it]))]
    });
    corners.unwrap_or_default()
}

/// The root mean square of what no single line through red, green and blue can hold, in 8-bit steps.
pub(crate) fn distance_from_line(texels: &[Texel]) -> f32 {
    let ends =
        principal_ends(&Vec::from_iter(texels.iter().map(|texel| masked(*texel, Channels::RGB))));
    let squares = texels.iter().map(|texel| {
        distance(*texel, blend(ends, share_along(ends, *texel, Channels::RGB)), Channels::RGB)
    });
    (squares.sum::<f32>() / (3 * texels.len()) as f32).sqrt() * 255.0
}

fn masked(texel: Texel, channels: Channels) -> Texel {
    from_fn(|channel| if channels.0[channel] { texel[channel] } else { 0.0 })
}

fn blend([from, to]: Ends, share: f32) -> Texel {
    from_fn(|channel| from[channel] + (to[channel] - from[channel]) * share)
}

/// Squared.
fn distance(a: Texel, b: Texel, channels: Channels) -> f32 {
    masked(from_fn(|channel| (a[channel] - b[channel]).powi(2)), channels).iter().sum()
}

fn share_along([from, to]: Ends, texel: Texel, channels: Channels) -> f32 {
    let products: Texel = from_fn(|it| (texel[it] - from[it]) * (to[it] - from[it]));
    masked(products, channels).iter().sum::<f32>() / distance(from, to, channels).max(1e-12)
}

/// A block's partitions and planes, with any endpoints. Planes of alpha alone stay as they are.
pub(super) struct Lines<'a> {
    layout: &'a Explanation,
    source: &'a [Texel],
}

impl<'a> Lines<'a> {
    pub fn new(layout: &'a Explanation, source: &'a [Texel]) -> Self {
        Self { layout, source }
    }

    fn planes(&self) -> impl Iterator<Item = &'a Plane> {
        self.layout.planes.iter().filter(|plane| plane.channels.colors().next().is_some())
    }

    /// Whether every texel picks from a palette between two endpoints.
    pub fn are_lines(&self) -> bool {
        let is_line = |plane: &Plane| {
            !plane.picks.is_empty()
                && plane
                    .ramps
                    .iter()
                    .all(|ramp| ramp.endpoints.len() == 2 && ramp.palette.len() > 1)
        };
        self.planes().next().is_some() && self.planes().all(is_line)
    }

    /// For each partition, what `fit` makes of each plane's texels there.
    fn each(&self, fit: impl Fn(&Plane, usize, &[Texel]) -> Ends) -> Vec<Ends> {
        let count = self.planes().map(|plane| plane.ramps.len()).max().unwrap_or(0);
        let mut all = vec![[[0.0, 0.0, 0.0, 1.0]; 2]; count];
        for plane in self.planes() {
            for (ramp, ends) in all.iter_mut().enumerate().take(plane.ramps.len()) {
                let is_member =
                    |texel: &usize| plane.picks.get(*texel).is_none_or(|pick| pick.ramp == ramp);
                let members = (0..self.source.len()).filter(is_member);
                let texels: Vec<Texel> =
                    members.map(|texel| masked(self.source[texel], plane.channels)).collect();
                if !texels.is_empty() {
                    let own = fit(plane, ramp, &texels);
                    *ends = from_fn(|end| {
                        from_fn(
                            |it| if plane.channels.0[it] { own[end][it] } else { ends[end][it] },
                        )
                    });
                }
            }
        }
        all
    }

    pub fn boxes(&self) -> Vec<Ends> {
        self.each(|_, _, texels| bounding_box(texels.iter()))
    }

    pub fn axes(&self) -> Vec<Ends> {
        self.each(|_, _, texels| principal_ends(texels))
    }

    pub fn means(&self) -> Vec<Ends> {
        self.each(|_, _, texels| {
            [from_fn(|it| texels.iter().map(|texel| texel[it]).sum::<f32>() / texels.len() as f32);
                2]
        })
    }

    /// The least-squares ends for the indices that `ends` give.
    pub fn refitted(&self, ends: &[Ends]) -> Vec<Ends> {
        self.each(|plane, ramp, texels| {
            let last = (self.entry_count(plane, ramp) - 1) as f32;
            let share = |texel: &Texel| {
                (share_along(ends[ramp], *texel, plane.channels).clamp(0.0, 1.0) * last).round()
                    / last
            };
            let count = texels.len() as f32;
            let mean_share = texels.iter().map(share).sum::<f32>() / count;
            let variance: f32 =
                texels.iter().map(|texel| (share(texel) - mean_share).powi(2)).sum();
            [0.0, 1.0].map(|place| {
                from_fn(|channel| {
                    let mean = texels.iter().map(|texel| texel[channel]).sum::<f32>() / count;
                    let covariance: f32 = texels
                        .iter()
                        .map(|texel| (share(texel) - mean_share) * texel[channel])
                        .sum();
                    mean + covariance / variance.max(1e-9) * (place - mean_share)
                })
            })
        })
    }

    /// In BC1's other mode, only three of the four entries lie on the line.
    fn entry_count(&self, plane: &Plane, ramp: usize) -> usize {
        if self.layout.mode.starts_with("three colours") {
            3
        } else {
            plane.ramps[ramp].palette.len().max(2)
        }
    }

    /// With each texel on the nearest of evenly spaced entries.
    pub fn drawn(&self, ends: &[Ends]) -> Explanation {
        let mut block = self.layout.clone();
        for plane in
            block.planes.iter_mut().filter(|plane| plane.channels.colors().next().is_some())
        {
            for (number, own) in ends.iter().enumerate().take(plane.ramps.len()) {
                let last = self.entry_count(plane, number) - 1;
                let entry = |step: usize| Entry {
                    color: blend(*own, step as f32 / last as f32),
                    formula: format!("{step}/{last} of the way along the line"),
                };
                let ramp = &mut plane.ramps[number];
                let fields = |end: usize| {
                    ramp.endpoints.get(end).map(|it| it.fields.clone()).unwrap_or_default()
                };
                let endpoints = [0, 1].map(|end| Endpoint {
                    stored: "exact numbers".to_owned(),
                    color: own[end],
                    fields: fields(end),
                });
                ramp.endpoints = endpoints.into();
                ramp.palette = (0..=last).map(entry).collect();
            }
            if plane.picks.is_empty() && !plane.ramps.is_empty() {
                plane.picks =
                    vec![
                        Pick { ramp: 0, entry: None, text: String::new(), fields: Vec::new() };
                        self.source.len()
                    ];
            }
            for ((pick, texel), wanted) in
                plane.picks.iter_mut().zip(&mut block.texels).zip(self.source)
            {
                let palette = &plane.ramps[pick.ramp].palette;
                let miss = |entry: usize| distance(palette[entry].color, *wanted, plane.channels);
                let nearest =
                    (0..palette.len()).min_by(|a, b| miss(*a).total_cmp(&miss(*b))).unwrap_or(0);
                pick.entry = Some(nearest);
                pick.text = nearest.to_string();
                *texel = from_fn(|it| {
                    if plane.channels.0[it] { palette[nearest].color[it] } else { texel[it] }
                });
            }
        }
        block
    }
}
