//! Keys that arrive faster than frames. What follows Ctrl+K or Enter is meant for whatever that opens,
//! so it is held back until that is on screen.

use eframe::egui::{Context, Event, Key};

/// A dialog is measured in its first frame, and its field takes the focus in the next.
const FRAMES_TO_SETTLE: u8 = 3;

#[derive(Default)]
pub struct TypeAhead {
    held: Vec<Event>,
    frames_left: u8,
}

impl TypeAhead {
    /// Leaves in `events` only those that this frame should see.
    pub fn meter(&mut self, ctx: &Context, events: &mut Vec<Event>) {
        self.held.extend(events.extract_if(.., |event| {
            matches!(event, Event::Key { .. } | Event::Text(_) | Event::Paste(_))
        }));
        self.frames_left = self.frames_left.saturating_sub(1);
        if self.frames_left == 0 {
            let last = self.held.iter().position(may_change_dialog);
            events.extend(self.held.drain(..last.map_or(self.held.len(), |last| last + 1)));
            self.frames_left = if last.is_some() { FRAMES_TO_SETTLE } else { 0 };
        }
        if self.frames_left > 0 {
            ctx.request_repaint();
        }
    }
}

fn may_change_dialog(event: &Event) -> bool {
    matches!(event, Event::Key { key, modifiers, pressed: true, repeat: false, .. } if modifiers.command || matches!(key, Key::Enter | Key::Escape))
}

#[cfg(test)]
mod tests {
    use eframe::egui::Modifiers;

    use super::*;

    #[test]
    fn text_after_a_shortcut_waits_and_keeps_its_order() {
        let palette = Event::Key {
            key: Key::K,
            physical_key: None,
            pressed: true,
            repeat: false,
            modifiers: Modifiers::COMMAND,
        };
        let text = |letter: &str| Event::Text(letter.to_owned());
        let (mut keys, context) = (TypeAhead::default(), Context::default());
        let frames = [vec![palette.clone(), text("a")], vec![text("b")], vec![], vec![]].map(
            |mut events| {
                keys.meter(&context, &mut events);
                events
            },
        );
        assert_eq!(frames, [vec![palette], vec![], vec![], vec![text("a"), text("b")]]);
    }
}
