//! A diagram as SVG: alone as a figure, or in a page with the links between its parts.

use super::diagram::{Area, text_width};
use super::links::Lit;
use super::{CAPTION, Diagram, Item, LabSpec, Mark, Slide, uncaptioned};
use crate::codec::explain::Explanation;
use crate::view::canvas::Color;
use crate::view::html::escaped;

fn hex([red, green, blue]: Color) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn place(Area { x, y, width, height }: Area) -> String {
    format!("x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\"")
}

fn element(mark: &Mark) -> String {
    match mark {
        Mark::Box(area, color) => format!("<rect {} fill=\"{}\"/>", place(*area), hex(*color)),
        Mark::Line { from: [x, y], to, width, color } if [*x, *y] == *to => {
            format!(
                "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{:.1}\" fill=\"{}\"/>",
                width / 2.0,
                hex(*color)
            )
        }
        Mark::Line { from: [x, y], to: [to_x, to_y], width, color } => {
            format!(
                "<path d=\"M{x:.1} {y:.1}L{to_x:.1} {to_y:.1}\" stroke=\"{}\" stroke-width=\"{width}\"/>",
                hex(*color)
            )
        }
        Mark::Text { text, .. } if text.is_empty() => String::new(),
        // The reader may lack our font, so longer text is held to the width that it was laid out for.
        Mark::Text { at: [x, y], size, color, text } => {
            let length = if text.len() > 3 {
                format!(
                    " textLength=\"{}\" lengthAdjust=\"spacingAndGlyphs\"",
                    text_width(text, *size)
                )
            } else {
                String::new()
            };
            let baseline = y + 0.36 * size;
            format!(
                "<text x=\"{x:.1}\" y=\"{baseline:.1}\" font-size=\"{size}\" fill=\"{}\"{length}>{}</text>",
                hex(*color),
                escaped(text)
            )
        }
    }
}

impl Diagram {
    pub fn to_svg(&self) -> String {
        self.svg(Self::SIZE[1], "")
    }

    /// Down to `height`, with `more` elements on top.
    fn svg(&self, height: f32, more: &str) -> String {
        let marks: String = self.marks.iter().map(element).collect();
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {} {height}\" font-family=\"Inter, system-ui, sans-serif\" \
             stroke-linecap=\"round\" style=\"white-space: pre\">{marks}{more}</svg>\n",
            Self::SIZE[0]
        )
    }
}

/// A slide for a page. Each part that can be pointed at has a `rect` with these attributes:
/// `data-is` names it, `data-lights` names those that belong with it, and `data-says` is its
/// sentence. A step of the search has `data-step` instead.
pub(crate) struct LiveSlide {
    pub svg: String,
    /// It is left out of the picture, so that a small screen can wrap it.
    pub caption: String,
}

fn name(item: Item, block: &Explanation) -> String {
    match item {
        Item::Bit(bit) => name(
            Item::Field(block.fields.iter().position(|it| it.bits.contains(&bit)).unwrap_or(0)),
            block,
        ),
        Item::Field(field) => format!("f{field}"),
        Item::Endpoint((plane, ramp), end) | Item::Handle((plane, ramp), end) => {
            format!("p{plane}.{ramp}.{end}")
        }
        Item::Entry((plane, ramp), entry) => format!("e{plane}.{ramp}.{entry}"),
        Item::Pick { texel, .. } | Item::Texel(texel) | Item::SourceTexel(texel) => {
            format!("t{texel}")
        }
        Item::Cell { grid, cell } => format!("c{grid}.{cell}"),
        Item::Attempt(list, number) => format!("a{}.{number}", list as u8),
        Item::Plot | Item::Step(_) => String::new(),
    }
}

fn lights(item: Item, block: &Explanation) -> String {
    let lit = Lit::of(item, block);
    let mut items = vec![item];
    items.extend(lit.fields.iter().copied().map(Item::Field));
    items.extend(lit.texels.iter().copied().map(Item::Texel));
    items.extend(lit.entries.iter().map(|(ramp, entry)| Item::Entry(*ramp, *entry)));
    let is_lit = |fields: &[usize]| fields.iter().any(|field| lit.fields.contains(field));
    for (number, plane) in block.planes.iter().enumerate() {
        for (ramp, own) in plane.ramps.iter().enumerate() {
            let ends = (0..own.endpoints.len()).filter(|end| is_lit(&own.endpoints[*end].fields));
            items.extend(ends.map(|end| Item::Endpoint((number, ramp), end)));
        }
    }
    for (grid, own) in block.grids.iter().enumerate() {
        items.extend(
            (0..own.cells.len())
                .filter(|cell| is_lit(&own.cells[*cell].fields))
                .map(|cell| Item::Cell { grid, cell }),
        );
    }
    let mut names: Vec<String> = items.into_iter().map(|item| name(item, block)).collect();
    names.sort();
    names.dedup();
    names.join(" ")
}

pub(crate) fn live_slide(spec: LabSpec<'_>) -> LiveSlide {
    let sheet = uncaptioned(LabSpec { pointed: None, ..spec });
    let mut parts = String::new();
    for (area, item) in &sheet.diagram.items {
        let attributes = match (item, sheet.sentence(*item)) {
            (Item::Step(step), _) => format!("data-step=\"{step}\""),
            (_, Some(sentence)) => {
                let is_pointed = spec.pointed == Some(*item) && matches!(spec.slide, Slide::Block);
                format!(
                    "data-is=\"{}\" data-lights=\"{}\" data-says=\"{}\"{}",
                    name(*item, sheet.block),
                    lights(*item, sheet.block),
                    escaped(&sentence),
                    if is_pointed { " data-pointed" } else { "" }
                )
            }
            (_, None) => continue,
        };
        parts += &format!("<rect class=\"part\" {} {attributes}/>", place(*area));
    }
    LiveSlide { svg: sheet.diagram.svg(CAPTION.y, &parts), caption: sheet.caption() }
}
