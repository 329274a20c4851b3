//! The row of texel grids that leads from the source, through the indices, to the error.

use super::diagram::Area;
use super::ink::{blend, ink_on, numbered_color};
use super::{Item, Sheet};
use crate::codec::explain::{Pick, Plane};
use crate::measure::error_text;
use crate::texture::{Channels, with_rebuilt_z};
use crate::view::canvas::Color;
use crate::view::{heat_color, texel_error};

const GAP: f32 = 24.0;
/// The error, in 8-bit steps, at the top of the ramp.
const ERROR_RANGE: f32 = 48.0;

struct Square {
    color: Color,
    text: String,
    item: Item,
    is_lit: bool,
}

struct Picture {
    title: String,
    size: [u32; 3],
    squares: Vec<Square>,
}

impl Sheet<'_> {
    pub(super) fn grids(&mut self, room: Area) {
        let pictures = self.pictures();
        self.row_of(pictures, room);
    }

    /// Only each texel's index, as a number. The texel that is asked for is marked.
    pub(super) fn bare_indices(&mut self, room: Area, asked: usize) {
        let picture = |plane: &Plane| {
            let square = |(texel, pick): (usize, &Pick)| Square {
                color: self.inks.panel,
                text: pick.text.clone(),
                item: Item::Plot,
                is_lit: texel == asked,
            };
            Picture {
                title: plane.name.clone(),
                size: self.spec.format.block_size(),
                squares: plane.picks.iter().enumerate().map(square).collect(),
            }
        };
        let pictures = self.block.planes.iter().map(picture).collect();
        self.row_of(pictures, room);
    }

    fn row_of(&mut self, pictures: Vec<Picture>, room: Area) {
        let step = ((room.width + GAP) / pictures.len() as f32).min(room.height + 3.0 * GAP);
        for (column, picture) in pictures.into_iter().enumerate() {
            self.picture(
                picture,
                Area { x: room.x + step * column as f32, width: step - GAP, ..room },
            );
        }
    }

    fn pictures(&self) -> Vec<Picture> {
        let (block, shader, channels) = (self.block, self.shader, self.channels);
        let of_texels = |title: &str, paint: &dyn Fn(usize) -> (Color, String, Item)| {
            let square = |texel| {
                let (color, text, item) = paint(texel);
                Square { color, text, item, is_lit: self.lit.texels.contains(&texel) }
            };
            let squares = (0..block.texels.len()).map(square).collect();
            Picture { title: title.to_owned(), size: self.spec.format.block_size(), squares }
        };
        let mut pictures = Vec::new();
        if let Some(source) = self.spec.source {
            pictures.push(of_texels("Source", &|texel| {
                (shader.color(source[texel], channels), String::new(), Item::SourceTexel(texel))
            }));
        }
        if let Some(plane) =
            block.planes.first().filter(|plane| plane.ramps.len() > 1 && !plane.picks.is_empty())
        {
            pictures.push(of_texels("Partitions", &|texel| {
                let ramp = plane.picks[texel].ramp;
                (numbered_color(2 * ramp), ramp.to_string(), Item::Texel(texel))
            }));
        }
        for (number, grid) in block.grids.iter().enumerate() {
            let squares = grid.cells.iter().enumerate().map(|(index, cell)| Square {
                color: shader.color(cell.color, Channels::RGB),
                text: cell.text.clone(),
                item: Item::Cell { grid: number, cell: index },
                is_lit: cell.fields.iter().any(|field| self.lit.fields.contains(field))
                    || self.spec.pointed == Some(Item::Cell { grid: number, cell: index }),
            });
            let (title, size) = (grid.title.clone(), grid.size);
            pictures.push(Picture { title, size, squares: squares.collect() });
        }
        for (number, plane) in
            block.planes.iter().enumerate().filter(|(_, plane)| !plane.picks.is_empty())
        {
            pictures.push(of_texels(&plane.name, &|texel| {
                let pick = &plane.picks[texel];
                let entry = pick.entry.and_then(|entry| plane.ramps[pick.ramp].palette.get(entry));
                let color = entry
                    .map_or(self.inks.panel, |entry| shader.color(entry.color, plane.channels));
                (color, pick.text.clone(), Item::Pick { plane: number, texel })
            }));
        }
        pictures.push(of_texels("Decoded", &|texel| {
            (shader.color(block.texels[texel], channels), String::new(), Item::Texel(texel))
        }));
        if channels == Channels::RG {
            pictures.push(of_texels("With Z rebuilt", &|texel| {
                let color = shader.color(with_rebuilt_z(block.texels[texel]), Channels::RGB);
                (color, String::new(), Item::Texel(texel))
            }));
        }
        if let Some(source) = self.spec.source {
            pictures.push(of_texels("Error", &|texel| {
                let error = texel_error(source[texel], block.texels[texel], channels);
                let text = if shader.white.is_some() {
                    error_text(error.into())
                } else {
                    format!("{:.0}", error * 255.0)
                };
                let share = error * 255.0 / shader.white.unwrap_or(1.0) / ERROR_RANGE;
                (heat_color(share), text, Item::Texel(texel))
            }));
        }
        pictures
    }

    /// A 3D block's slices lie in rows, with a gap between them.
    fn picture(&mut self, Picture { title, size, squares }: Picture, room: Area) {
        self.heading(Area { width: room.width + GAP / 2.0, ..room }, &title);
        let [width, height, depth] = size.map(|side| side as usize);
        let across = (depth as f32).sqrt().ceil() as usize;
        let span = |side: usize, count: usize| (side * count) as f32 + 0.4 * (count - 1) as f32;
        let side = (room.width / span(width, across))
            .min(room.height / span(height, depth.div_ceil(across)))
            .floor();
        let is_any_lit = squares.iter().any(|square| square.is_lit);
        for (index, square) in squares.iter().enumerate() {
            let (x, y, slice) = (index % width, index / width % height, index / (width * height));
            let place = |inner: usize, outer: usize, side_count: usize| {
                (side * (inner as f32 + outer as f32 * (side_count as f32 + 0.4))).round()
            };
            let (left, top) = (place(x, slice % across, width), place(y, slice / across, height));
            let area = Area::new(room.x + left, room.y + top, side, side);
            self.diagram.fill(area, square.color);
            self.diagram.centered_text(area, 24.0, ink_on(square.color), &square.text);
            self.diagram.items.push((area, square.item));
            if square.is_lit {
                self.highlight(area);
            } else if !is_any_lit && !square.text.is_empty() {
                self.diagram.outline(area, 0.5, blend(square.color, self.inks.paper, 0.5));
            }
        }
    }
}
