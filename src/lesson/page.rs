//! A lesson as one web page, which serves as slides and as the students' copy.
//!
//! A teacher's words are only ever the text of an element. The script reads its numbers from attributes.

use super::claims::fault;
use super::exercise::{DECODE_TOLERANCE, decoded_texel, goal};
use super::pictures::figures;
use super::scene::{Block, Scene, Scenes};
use super::{Exercise, Lesson, Step, View};
use crate::codec::search::{Modes, Search, color_error};
use crate::error::Result;
use crate::texture::unorm8;
use crate::view::html::{self, escaped};
use crate::view::{Camera, Item, LabSpec, LiveSlide, Slide, live_slide};

/// The page, and a sentence for each step that is not true of its block.
pub(crate) fn page(lesson: &Lesson) -> Result<(String, Vec<String>)> {
    lesson.validate()?;
    let mut scenes = Scenes::default();
    let mut faults = Vec::new();
    let mut links = String::new();
    let mut articles = String::new();
    for (index, step) in lesson.steps.iter().enumerate() {
        let mut draw = || -> Result<String> {
            let scene = scenes.of(step)?;
            faults.extend(
                fault(step, &scene)?.map(|fault| format!("{}: {fault}.", step.place(index))),
            );
            body(step, &scene)
        };
        let body = draw().map_err(|error| error.about(step.place(index)))?;
        let number = index + 1;
        links += &format!("<a href=\"#{number}\">{number}</a>");
        articles += &format!(
            "<article id=\"step-{number}\">\n<p class=\"words\">{}</p>\n{body}</article>\n",
            escaped(&step.paragraph())
        );
    }
    let body = format!(
        "<style>{}</style>\n<nav><button id=\"back\">Back</button><span id=\"links\">{links}</span><button id=\"next\">Next</button></nav>\n{articles}",
        include_str!("page.css")
    );
    Ok((
        html::page_with_script(
            &lesson.title,
            &body,
            concat!(include_str!("page.js"), include_str!("endpoints.js")),
        ),
        faults,
    ))
}

fn numbers(values: impl IntoIterator<Item = u8>) -> String {
    values.into_iter().map(|value| value.to_string()).collect::<Vec<_>>().join(" ")
}

fn slide(block: &Block, slide: Slide<'_>, pointed: Option<Item>, attributes: &str) -> String {
    let spec = LabSpec {
        slide,
        format: block.input.format,
        block: &block.explanation,
        source: Some(&block.source),
        pointed,
        camera: Camera::default(),
        is_light: false,
    };
    let LiveSlide { svg, caption } = live_slide(spec);
    format!(
        "<div class=\"slide\"{attributes}><div class=\"diagram\">{svg}</div><p class=\"caption\">{}</p></div>\n",
        escaped(&caption)
    )
}

const OUTCOME: &str = "<output aria-live=\"polite\"></output>";
const REVEAL: &str = "<button type=\"button\" class=\"reveal\">Show the answer</button>";

fn body(step: &Step, scene: &Scene) -> Result<String> {
    let question = match &step.exercise {
        Some(Exercise::Choice { options, answer, because }) => {
            let buttons: String = options
                .iter()
                .map(|it| format!("<button type=\"button\">{}</button>", escaped(it)))
                .collect();
            format!(
                "<form class=\"choice\" data-answer=\"{answer}\">{buttons}{OUTCOME}</form>\n<p class=\"answer\" hidden>{}</p>\n",
                escaped(because)
            )
        }
        _ => String::new(),
    };
    let Some(at) = step.at.filter(|_| step.view.is_in_lab()) else {
        return Ok(format!("{question}<div class=\"panes\">{}</div>\n", figures(step, scene)?));
    };
    let block = scene.block(0, at)?;
    let Block { input, explanation, source } = &block;
    let slides = match (&step.exercise, step.view) {
        (Some(Exercise::Decode { texel }), _) => {
            let (texel, values) = decoded_texel(input.format, explanation, *texel);
            let hint =
                ["Red", "Red and green", "Red, green and blue"][values.len().clamp(1, 3) - 1];
            format!(
                "<form class=\"decode\" data-answer=\"{}\" data-tolerance=\"{DECODE_TOLERANCE}\"><input aria-label=\"Your answer\" placeholder=\"{hint}\">\
                 <button>Check</button>{REVEAL}{OUTCOME}</form>\n<div class=\"question\">{}</div><div class=\"answer\" hidden>{}</div>\n",
                numbers(values),
                slide(&block, Slide::Puzzle { texel }, None, ""),
                slide(&block, Slide::Block, Some(Item::Texel(texel)), ""),
            )
        }
        (Some(Exercise::Endpoints {}), _) => {
            let error = color_error(input.format, source, &explanation.texels);
            format!(
                "<form class=\"endpoints\" data-source=\"{}\" data-encoder=\"{error:.1}\" data-goal=\"{:.1}\">{}{REVEAL}{OUTCOME}</form>\n<div class=\"answer\" hidden>{}</div>\n",
                numbers(source.iter().flat_map(|texel| &texel[..3]).map(|value| unorm8(*value))),
                goal(input, source)?,
                include_str!("endpoints.html"),
                slide(&block, Slide::Block, None, ""),
            )
        }
        (_, View::Search) => {
            let search = Search::of(input, source)?;
            let first =
                step.search_step.as_ref().and_then(|name| search.place_of(name)).unwrap_or(0);
            let attributes = |step: usize| {
                if step == first { " data-search data-first" } else { " data-search hidden" }
            };
            (0..search.steps.len())
                .map(|step| {
                    slide(&block, Slide::Search { search: &search, step }, None, attributes(step))
                })
                .collect()
        }
        (_, View::Modes) => slide(
            &block,
            Slide::Modes { modes: &Modes::of(input, &input.bytes, source)?, shown: &input.bytes },
            None,
            "",
        ),
        _ => {
            slide(&block, Slide::Block, step.point.as_ref().and_then(|it| it.item(explanation)), "")
        }
    };
    Ok(question + &slides)
}
