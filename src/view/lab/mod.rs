//! The block lab's diagram: one slide that leads from a block's bits to its texels, and others
//! on how the encoder chose those bits.

mod diagram;
mod grids;
mod ink;
mod links;
mod modes;
mod plot;
mod search;
mod svg;

use diagram::{Area, text_width};
pub(crate) use diagram::{Diagram, Mark};
pub(crate) use ink::ink_on;
use ink::{Inks, Shader, blend, field_color, field_ink};
#[cfg(test)]
pub(crate) use links::Listed;
use links::Lit;
pub(crate) use links::{Item, RampId};
pub(crate) use plot::Camera;
pub(crate) use svg::{LiveSlide, live_slide};

use super::canvas::Color;
use crate::codec::explain::{Endpoint, Explanation, Field, FieldKind, Plane};
use crate::codec::search::{Modes, Search};
use crate::texture::{Channels, Format, Scheme};

const MARGIN: f32 = 30.0;
const BITS: Area = Area::new(32.0, 92.0, 1536.0, 84.0);
const FIELDS: Area = Area::new(MARGIN, 226.0, 430.0, 350.0);
const RAMPS: Area = Area::new(480.0, 226.0, 680.0, 350.0);
const GRIDS: Area = Area::new(MARGIN, 622.0, 1540.0, 176.0);
const CAPTION: Area = Area::new(MARGIN, 806.0, 1540.0, 92.0);

#[derive(Clone, Copy)]
pub(crate) enum Slide<'a> {
    /// From the bits to the texels.
    Block,
    /// Only what is needed to work out this texel by hand.
    Puzzle {
        texel: usize,
    },
    Search {
        search: &'a Search,
        step: usize,
    },
    /// With the bytes of the block that is on show.
    Modes {
        modes: &'a Modes,
        shown: &'a [u8],
    },
}

/// Everything that decides a diagram.
#[derive(Clone, Copy)]
pub(crate) struct LabSpec<'a> {
    pub slide: Slide<'a>,
    pub format: Format,
    pub block: &'a Explanation,
    /// The texels that the block should hold, if they are known.
    pub source: Option<&'a [[f32; 4]]>,
    pub pointed: Option<Item>,
    pub camera: Camera,
    pub is_light: bool,
}

struct Sheet<'a> {
    spec: LabSpec<'a>,
    block: &'a Explanation,
    channels: Channels,
    diagram: Diagram,
    inks: Inks,
    shader: Shader,
    lit: Lit,
}

pub(crate) fn lab_diagram(spec: LabSpec<'_>) -> Diagram {
    let mut sheet = uncaptioned(spec);
    let (size, text) = match spec.pointed.and_then(|item| sheet.sentence(item)) {
        Some(sentence) => (28.0, sentence),
        None => (24.0, sheet.caption()),
    };
    sheet.diagram.paragraph(CAPTION, size, sheet.inks.text, &text);
    sheet.diagram
}

fn uncaptioned(spec: LabSpec<'_>) -> Sheet<'_> {
    let block = match spec.slide {
        Slide::Search { search, step } => &search.steps[step].block,
        _ => spec.block,
    };
    let lights =
        block.texels.iter().chain(spec.source.into_iter().flatten()).flat_map(|texel| &texel[..3]);
    let white = spec.format.is_float().then(|| {
        lights.map(|light| light.abs()).filter(|light| light.is_finite()).fold(1e-4, f32::max)
    });
    let mut sheet = Sheet {
        spec,
        block,
        channels: spec.format.channels(),
        diagram: Diagram::default(),
        inks: Inks::new(spec.is_light),
        shader: Shader { white },
        lit: spec.pointed.map(|item| Lit::of(item, block)).unwrap_or_default(),
    };
    sheet.diagram.fill(Area::new(0.0, 0.0, Diagram::SIZE[0], Diagram::SIZE[1]), sheet.inks.paper);
    match spec.slide {
        Slide::Block => {
            sheet.title(&block.mode, block.steps.first().map_or("", String::as_str));
            sheet.bits();
            sheet.fields(FIELDS);
            sheet.ramps();
            sheet.plot(false);
            sheet.grids(GRIDS);
        }
        Slide::Puzzle { texel } => {
            sheet.title("by hand", "");
            sheet.bits();
            sheet.fields(Area { width: 640.0, ..FIELDS });
            sheet.bare_indices(Area::new(740.0, FIELDS.y, 830.0, 400.0), texel);
        }
        Slide::Search { search, step } => sheet.search(search, step),
        Slide::Modes { modes, shown } => sheet.modes(modes, shown),
    }
    sheet
}

impl Sheet<'_> {
    /// Just above `area`.
    fn heading(&mut self, area: Area, text: &str) {
        let size = (20.0 * area.width / text_width(text, 20.0)).clamp(15.0, 20.0).floor();
        self.diagram.text([area.x, area.y - 20.0], size, self.inks.weak, text, area.width);
    }

    /// A double line, which shows on any colour.
    fn highlight(&mut self, area: Area) {
        let thickness = (area.width.min(area.height) / 12.0).clamp(1.0, 3.0);
        self.diagram.outline(area, 1.7 * thickness, self.inks.paper);
        self.diagram.outline(area, thickness, self.inks.text);
    }

    /// Faded while the pointer is on something that it has nothing to do with.
    fn color_of_field(&self, field: usize) -> Color {
        let color = field_color(self.block.fields[field].kind);
        if self.lit.fields.is_empty() || self.lit.fields.contains(&field) {
            color
        } else {
            blend(color, self.inks.paper, 0.68)
        }
    }

    fn endpoint_color(&self, endpoint: &Endpoint) -> Color {
        let first = endpoint.fields.first();
        first.map_or(self.inks.weak, |field| field_color(self.block.fields[*field].kind))
    }

    fn title(&mut self, subject: &str, summary: &str) {
        let title = format!("{}, {subject}", self.spec.format.label());
        let left =
            MARGIN + 24.0 + self.diagram.text([MARGIN, 44.0], 38.0, self.inks.text, &title, 800.0);

        let width = Diagram::SIZE[0] - MARGIN - left;
        let top = if text_width(summary, 22.0) < width - 22.0 { 34.0 } else { 18.0 };
        self.diagram.paragraph(Area::new(left, top, width, 62.0), 22.0, self.inks.weak, summary);
    }

    fn is_big_endian(&self) -> bool {
        matches!(self.spec.format.scheme(), Scheme::Etc(_) | Scheme::EtcPair)
            || self.spec.format == Format::ETC1S
    }

    /// `R0 = 37` for a plain number. A code shows its bits as the row above has them, and what they stand for.
    fn field_text(&self, field: &Field) -> String {
        let mut digits: Vec<char> = (0..field.bits.len())
            .map(|place| if field.value >> place & 1 == 1 { '1' } else { '0' })
            .collect();
        if self.is_big_endian() {
            digits.reverse();
        }
        let bits = String::from_iter(digits);
        match &field.reading {
            Some(reading) => format!("{} {bits} → {reading}", field.name),
            None if field.kind == FieldKind::Mode && bits.len() > 1 => {
                format!("{} {bits}", field.name)
            }
            None => format!("{} = {}", field.name, field.value),
        }
    }

    /// In the order in which the format's specification reads them, 64 to a row.
    fn bits(&mut self) {
        let is_big_endian = self.is_big_endian();
        let place = |bit: u32| if is_big_endian { bit ^ 7 } else { bit };
        let count: usize = self.block.fields.iter().map(|field| field.bits.len()).sum();
        let order = if is_big_endian { "highest bit first" } else { "lowest bit first" };
        let at = [BITS.right() - text_width(order, 16.0), BITS.bottom() + 8.0];
        self.diagram.text(at, 16.0, self.inks.weak, order, BITS.width);
        let (width, height) =
            (BITS.width / 64.0, if count > 64 { BITS.height / 2.0 } else { BITS.height });
        for (number, field) in self.block.fields.iter().enumerate() {
            let color = self.color_of_field(number);
            for (significance, bit) in field.bits.iter().enumerate() {
                let column = place(*bit);
                let (x, y) = ((column % 64) as f32 * width, (column / 64) as f32 * height);
                let mut area = Area::new(BITS.x + x, BITS.y + y, width, height - 4.0);
                self.diagram.items.push((area, Item::Bit(*bit)));
                // A gap wherever a field ends.
                if !field.bits.iter().any(|other| place(*other) == column + 1) {
                    area.width -= 3.0;
                }
                self.diagram.fill(area, color);
                let digit = if field.value >> significance & 1 == 1 { "1" } else { "0" };
                self.diagram.centered_text(area, 24.0, field_ink(color), digit);
                if self.spec.pointed == Some(Item::Bit(*bit)) {
                    self.highlight(area);
                }
            }
        }
    }

    /// Indices are too many to list; they have their own grid.
    fn fields(&mut self, room: Area) {
        self.heading(room, "Fields");
        let fields = &self.block.fields;
        let chip = |(number, field): (usize, &Field)| {
            let is_alike = |other: &Field| other.kind == field.kind;
            let bits: usize = fields.iter().filter(|f| is_alike(f)).map(|f| f.bits.len()).sum();
            let text = match field.kind {
                FieldKind::Index(_) | FieldKind::Unused
                    if fields[..number].iter().any(is_alike) =>
                {
                    return None;
                }
                FieldKind::Index(_) if field.name.contains("weight") => {
                    format!("{bits} bits of weights")
                }
                FieldKind::Index(_) => format!("{bits} bits of indices"),
                FieldKind::Unused => format!("unused bits: {bits}"),
                _ => self.field_text(field),
            };
            Some((number, text))
        };
        let chips: Vec<_> = fields.iter().enumerate().filter_map(chip).collect();
        let layout = |size: f32| -> Vec<Area> {
            let (mut x, mut y) = (room.x, room.y);
            let place = |(_, text): &(usize, String)| {
                let width = (text_width(text, size) + size).min(room.width);
                if x + width > room.right() {
                    (x, y) = (room.x, y + size * 1.9);
                }
                x += width + size * 0.3;
                Area::new(x - width - size * 0.3, y, width, size * 1.6)
            };
            chips.iter().map(place).collect()
        };
        let fits =
            |size: &f32| layout(*size).last().is_none_or(|last| last.bottom() <= room.bottom());
        let size = [24.0, 21.0, 19.0, 17.0, 15.0, 13.0].into_iter().find(fits).unwrap_or(11.0);
        for (area, (field, text)) in layout(size).into_iter().zip(&chips) {
            self.diagram.fill(area, self.color_of_field(*field));
            self.diagram.centered_text(area, size, field_ink(self.color_of_field(*field)), text);
            self.diagram.items.push((area, Item::Field(*field)));
        }
    }

    fn ramps(&mut self) {
        let planes = &self.block.planes;
        let ids_of = |plane: usize| (0..planes[plane].ramps.len()).map(move |ramp| (plane, ramp));
        let ids: Vec<RampId> = (0..planes.len()).flat_map(ids_of).collect();
        if !ids.is_empty() {
            self.heading(RAMPS, "Endpoints, stored → expanded, and the palette");
        }
        let step = (RAMPS.height / ids.len() as f32).min(250.0);
        for (row, id) in ids.into_iter().enumerate() {
            let area = Area { y: RAMPS.y + step * row as f32, height: step * 0.92, ..RAMPS };
            self.ramp(id, &planes[id.0], area);
        }
    }

    fn ramp(&mut self, id: RampId, plane: &Plane, area: Area) {
        let (ramp, shader) = (&plane.ramps[id.1], self.shader);
        let numbers = |color| shader.numbers(color, plane.channels);
        let rows = ramp.endpoints.len() as f32 + if ramp.palette.is_empty() { 0.0 } else { 1.5 };
        let height = (area.height / rows).min(58.0);
        for (index, endpoint) in ramp.endpoints.iter().enumerate() {
            let row = Area::new(area.x, area.y + height * index as f32, area.width, height * 0.9);
            let tab = Area { width: 84.0, ..row };
            let swatch = Area { x: row.x + 12.0, width: 72.0, ..row };
            self.diagram.fill(tab, self.endpoint_color(endpoint));
            self.diagram.fill(swatch, shader.color(endpoint.color, plane.channels));
            let text = format!("{}  →  {}", endpoint.stored, numbers(endpoint.color));
            let size = (row.height * 0.75)
                .min(24.0 * (row.width - 100.0) / text_width(&text, 24.0))
                .clamp(11.0, 24.0)
                .floor();
            let at = [row.x + 96.0, row.center()[1]];
            self.diagram.text(at, size, self.inks.text, &text, row.width - 96.0);
            self.diagram.items.push((row, Item::Endpoint(id, index)));
            if endpoint.fields.iter().any(|field| self.lit.fields.contains(field)) {
                self.highlight(tab);
            }
        }
        let width = area.width / ramp.palette.len().max(4) as f32;
        let top = area.y + height * ramp.endpoints.len() as f32;
        for (index, entry) in ramp.palette.iter().enumerate() {
            let swatch = Area::new(area.x + width * index as f32, top, width - 2.0, height * 1.5);
            let color = shader.color(entry.color, plane.channels);
            self.diagram.fill(swatch, color);
            let has_room = swatch.height > 70.0 && swatch.width > 60.0;
            let number =
                if has_room { Area { height: swatch.height * 0.62, ..swatch } } else { swatch };
            self.diagram.centered_text(number, 26.0, ink_on(color), &index.to_string());
            if has_room {
                let (y, height) = (top + swatch.height * 0.52, swatch.height * 0.42);
                let values = Area { y, height, ..swatch };
                self.diagram.centered_text(values, 20.0, ink_on(color), &numbers(entry.color));
            }
            self.diagram.items.push((swatch, Item::Entry(id, index)));
            if self.lit.entries.contains(&(id, index)) {
                self.highlight(swatch);
            }
        }
    }

    /// While nothing is pointed at.
    fn caption(&self) -> String {
        match self.spec.slide {
            Slide::Block => self.block.steps.get(1..).unwrap_or_default().join(" "),
            Slide::Puzzle { .. } => {
                "Work out the marked texel from the fields and its index.".to_owned()
            }
            Slide::Search { search, step } => search.steps[step].text.clone(),
            Slide::Modes { modes, .. } => modes.why.clone(),
        }
    }

    fn sentence(&self, item: Item) -> Option<String> {
        let block = self.block;
        let of_field = |field: &Field| format!("{}. {}", self.field_text(field), field.meaning);
        match (self.spec.slide, item) {
            // Any sentence would give a part of the answer away.
            (Slide::Puzzle { .. }, _) => return None,
            (Slide::Modes { modes, .. }, Item::Attempt(list, index)) => {
                return list.of(modes).get(index).map(modes::sentence);
            }
            _ => {}
        }
        let ramp =
            |id: RampId| Some((block.planes.get(id.0)?, block.planes[id.0].ramps.get(id.1)?));
        let prefix = |name: &str| if name.is_empty() { String::new() } else { format!("{name}. ") };
        Some(match item {
            Item::Bit(bit) => format!(
                "Bit {bit} is in {}",
                of_field(block.fields.iter().find(|field| field.bits.contains(&bit))?)
            ),
            Item::Field(field) => of_field(block.fields.get(field)?),
            Item::Endpoint(id, index) | Item::Handle(id, index) => {
                let (plane, ramp) = ramp(id)?;
                let Endpoint { stored, color, .. } = ramp.endpoints.get(index)?;
                let (name, numbers) =
                    (prefix(&ramp.name), self.shader.numbers(*color, plane.channels));
                format!("{name}Endpoint {index} is stored as {stored} and expands to {numbers}.")
            }
            Item::Entry(id, index) => {
                let (plane, ramp) = ramp(id)?;
                let entry = ramp.palette.get(index)?;
                let numbers = self.shader.numbers(entry.color, plane.channels);
                format!("{}Entry {index} is {numbers}: {}.", prefix(&ramp.name), entry.formula)
            }
            Item::Pick { texel, .. } | Item::Texel(texel) | Item::SourceTexel(texel) => {
                let [width, height, _] = self.spec.format.block_size().map(|side| side as usize);
                let source = self.spec.source.and_then(|source| source.get(texel)).map(|source| {
                    format!(" The source has {}.", self.shader.numbers(*source, self.channels))
                });
                let (x, y) = (texel % width, texel / width % height);
                let numbers = self.shader.numbers(*block.texels.get(texel)?, self.channels);
                format!("Texel {x}, {y} decodes to {numbers}.{}", source.unwrap_or_default())
            }
            Item::Cell { grid, cell } => block.grids.get(grid)?.cells.get(cell)?.meaning.clone(),
            Item::Plot | Item::Step(_) | Item::Attempt(..) => return None,
        })
    }
}
