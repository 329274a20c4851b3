//! The diagram on screen, and what the pointer does on it.

use eframe::egui::{
    self, Align2, Color32, CursorIcon, FontId, Painter, Rect, Response, Sense, Ui, Vec2,
    emath::RectTransform, pos2, vec2,
};

use super::{Lab, Topic};
use crate::gui::app::App;
use crate::gui::command::Command;
use crate::gui::widgets;
use crate::names::Named;
use crate::view::{Diagram, Item, Mark, lab_diagram};
use crate::workbench::LabBlock;

const RADIANS_PER_UNIT: f32 = 0.008;

/// The bar above the diagram.
pub fn slides_ui(app: &mut App, ui: &mut Ui) {
    ui.horizontal(|ui| {
        widgets::segments_ui(ui, |ui| {
            for topic in Topic::all() {
                widgets::command_button_ui(app, ui, Command::Topic(topic), topic.label());
            }
        });
        ui.weak(match app.lab.topic {
            Topic::Block => "Point at anything to see what belongs with it.",
            Topic::Search => "Click a step, and drag the plot to turn it.",
            Topic::Modes => "Click a mode or a shape to force it on your copy.",
        });
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            widgets::command_button_ui(app, ui, Command::Present, "Present");
        });
    });
}

pub fn board_ui(app: &mut App, ui: &mut Ui) {
    let Some(spec) = app.lab.spec(app.preferences.light_theme) else {
        let is_plain = app.subject().is_some_and(|subject| !subject.format().is_compressed());
        let text = if is_plain {
            "This format stores each texel on its own, so it has no blocks. Select a compressed candidate."
        } else if app.lab.scratch.is_some() {
            "Asking the encoder…"
        } else {
            "Waiting for the picked block to be encoded…"
        };
        ui.centered_and_justified(|ui| ui.weak(text));
        return;
    };
    let diagram = lab_diagram(spec);
    let (room, response) = ui.allocate_exact_size(ui.available_size(), Sense::CLICK | Sense::DRAG);
    let size = Vec2::from(Diagram::SIZE);
    let area = Rect::from_center_size(room.center(), size * (room.size() / size).min_elem());
    let screen_from_diagram =
        RectTransform::from_to(Rect::from_min_size(egui::Pos2::ZERO, size), area);
    let painter = ui.painter_at(room);
    if let Some(Mark::Box(_, paper)) = diagram.marks.first() {
        painter.rect_filled(room, 0.0, color(*paper));
    }
    diagram.marks.iter().for_each(|mark| paint(&painter, mark, screen_from_diagram));
    let name = format!("Block diagram: {}, {}", spec.format.label(), spec.block.mode);
    let response = widgets::named(response, &name);
    #[cfg(test)]
    {
        app.lab.area = area;
    }
    let before = app.lab.pointed;
    follow_pointer(&mut app.lab, &response, &diagram, screen_from_diagram.inverse());
    if app.lab.pointed != before || response.clicked() || response.dragged() {
        ui.ctx().request_repaint();
    }
}

fn color([red, green, blue]: [u8; 3]) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

fn paint(painter: &Painter, mark: &Mark, screen: RectTransform) {
    let (scale, point) = (screen.scale().x, |[x, y]: [f32; 2]| screen * pos2(x, y));
    match mark {
        Mark::Box(area, fill) => {
            let size = vec2(area.width, area.height) * scale;
            let rect = Rect::from_min_size(point([area.x, area.y]), size);
            painter.rect_filled(rect, 0.0, color(*fill));
        }
        Mark::Line { from, to, width, color: ink } if from == to => {
            painter.circle_filled(point(*from), width * scale / 2.0, color(*ink));
        }
        Mark::Line { from, to, width, color: ink } => {
            painter.line_segment([point(*from), point(*to)], (width * scale, color(*ink)));
        }
        Mark::Text { at, size, color: ink, text } => {
            // Few distinct sizes keep the font atlas small while the window is resized.
            let font = FontId::proportional((size * scale * 4.0).round().max(4.0) / 4.0);
            painter.text(point(*at), Align2::LEFT_CENTER, text, font, color(*ink));
        }
    }
}

fn follow_pointer(
    lab: &mut Lab,
    response: &Response,
    diagram: &Diagram,
    diagram_from_screen: RectTransform,
) {
    let item_at =
        |position: Option<egui::Pos2>| diagram.item_at((diagram_from_screen * position?).into());
    let Some(scratch) = &mut lab.scratch else { return };
    let (origin, is_new_press) =
        response.ctx.input(|input| (input.pointer.press_origin(), input.pointer.primary_pressed()));
    let pressed = item_at(origin);
    let is_held = response.is_pointer_button_down_on();
    let pointed = item_at(response.hover_pos());
    if is_held && is_new_press || response.clicked() && !lab.is_painting {
        scratch.checkpoint();
    }
    let is_editable = scratch.has_plain_endpoints() && lab.topic == Topic::Block;
    match pointed {
        Some(Item::SourceTexel(texel)) if lab.is_painting && (is_held || response.clicked()) => {
            if !is_held && is_new_press {
                scratch.checkpoint();
            }
            scratch.paint(texel, lab.brush.map(|value| f32::from(value) / 255.0));
            if is_editable && lab.indices_follow {
                scratch.fit_indices();
            }
        }
        Some(Item::Step(step)) if response.clicked() => {
            lab.search_step =
                lab.search.as_ref().map(|search| search.steps[step].name()).unwrap_or_default();
        }
        Some(Item::Attempt(list, number)) if response.clicked() => {
            if let Some(attempt) = lab.modes.as_ref().and_then(|modes| list.of(modes).get(number)) {
                let mut forced: LabBlock = scratch.current().clone();
                forced.input.bytes.clone_from(&attempt.bytes);
                scratch.checkpoint();
                scratch.replace(forced);
            }
        }
        Some(Item::Bit(bit)) if response.clicked() && lab.puzzle.is_none() => {
            scratch.checkpoint();
            scratch.flip_bit(bit);
        }
        Some(Item::Pick { plane, texel }) if response.clicked() && is_editable => {
            scratch.checkpoint();
            scratch.cycle_index(plane, texel);
        }
        _ => {}
    }
    if let (true, Some(Item::Handle(id, index))) = (response.drag_started() && is_editable, pressed)
    {
        lab.camera = lab.camera.framed(scratch.block(), scratch.current().source.as_deref());
        lab.dragged =
            Some((id, index, scratch.block().planes[id.0].ramps[id.1].endpoints[index].color));
    }
    let drag = response.drag_delta() * diagram_from_screen.scale().x;
    let started_in_plot =
        origin.is_some_and(|origin| diagram.is_in_plot((diagram_from_screen * origin).into()));
    if !response.dragged() {
        (lab.dragged, lab.camera.bounds) = (None, None);
    } else if let Some((id, index, color)) = &mut lab.dragged {
        for (value, change) in color.iter_mut().zip(lab.camera.color_from_drag(drag.into())) {
            *value = (*value + change).clamp(0.0, 1.0);
        }
        let (id, index, color) = (*id, *index, *color);
        lab.move_endpoint(id, index, color);
    } else if started_in_plot {
        lab.camera.yaw -= drag.x * RADIANS_PER_UNIT;
        lab.camera.pitch = (lab.camera.pitch + drag.y * RADIANS_PER_UNIT).clamp(-1.57, 1.57);
    }
    lab.pointed = lab.dragged.map(|(id, index, _)| Item::Handle(id, index)).or(pointed);
    response.ctx.set_cursor_icon(match lab.pointed {
        Some(Item::Bit(_) | Item::Step(_) | Item::Attempt(..)) => CursorIcon::PointingHand,
        Some(Item::Pick { .. }) if is_editable => CursorIcon::PointingHand,
        Some(Item::Handle(..)) if is_editable => CursorIcon::Move,
        Some(Item::SourceTexel(_)) if lab.is_painting => CursorIcon::Crosshair,
        Some(Item::Plot) if lab.puzzle.is_none() => CursorIcon::Grab,
        _ => return,
    });
}
