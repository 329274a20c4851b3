//! The real window with no display, driven by labels and keys as a user would drive it.

use std::path::Path;
use std::time::{Duration, Instant};

use eframe::egui::{Key, Modifiers};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};

pub struct Window<App>(Harness<'static, App>);

pub fn open(path: &Path) -> Window<impl eframe::App + use<>> {
    let harness = Harness::builder().with_size([1700.0, 1400.0]);
    Window(harness.build_eframe(|it| texlens::probes::Window::app(&it.egui_ctx, path).unwrap()))
}

impl<App> Window<App> {
    pub fn texts(&self) -> Vec<String> {
        let nodes = self.0.root().children_recursive();
        nodes.filter_map(|node| node.accesskit_node().label().or_else(|| node.value())).collect()
    }

    pub fn shows(&self, text: &str) -> bool {
        self.texts().iter().any(|shown| shown.contains(text))
    }

    /// Draws frames until `done`. The limit only turns a hang into a failure.
    #[track_caller]
    pub fn wait_until(&mut self, what: &str, done: impl Fn(&Self) -> bool) -> &mut Self {
        let patience = Duration::from_secs(if std::env::var_os("CI").is_some() { 300 } else { 40 });
        let start = Instant::now();
        // It grows, since a frame is costly in a test build and slows the work that it waits for.
        let mut pause = Duration::from_millis(10);
        while !done(self) {
            assert!(start.elapsed() < patience, "no {what:?} among {:?}", self.texts());
            std::thread::sleep(pause);
            pause = (pause * 5 / 4).min(Duration::from_millis(200));
            self.0.step();
        }
        self.0.run_steps(3);
        self
    }

    #[track_caller]
    pub fn wait_for(&mut self, text: &str) -> &mut Self {
        self.wait_until(text, |window| window.shows(text))
    }

    #[track_caller]
    pub fn click(&mut self, label: &str) -> &mut Self {
        self.wait_until(label, |window| window.0.query_all_by_label(label).next().is_some());
        self.0.get_all_by_label(label).last().unwrap().click();
        self.0.run_steps(3);
        self
    }

    pub fn press(&mut self, modifiers: Modifiers, key: Key) -> &mut Self {
        self.0.key_press_modifiers(modifiers, key);
        self.0.run_steps(3);
        self
    }

    /// Ctrl, or Cmd, with a key.
    pub fn command(&mut self, key: Key) -> &mut Self {
        self.press(Modifiers::COMMAND, key)
    }

    #[track_caller]
    pub fn fill(&mut self, label: &str, text: impl AsRef<Path>) -> &mut Self {
        self.0.get_by_label(label).focus();
        self.0.step();
        self.command(Key::A);
        self.0.get_by_label(label).type_text(text.as_ref().to_str().unwrap());
        self.0.run_steps(5);
        self
    }

    /// Runs what the command palette finds first.
    #[track_caller]
    pub fn run(&mut self, words: &str) -> &mut Self {
        self.command(Key::K).fill("Command", words).press(Modifiers::NONE, Key::Enter)
    }

    #[track_caller]
    pub fn open(&mut self, path: &Path) -> &mut Self {
        self.command(Key::L).fill("Path", path).click("Open")
    }

    #[track_caller]
    pub fn export(&mut self, path: &Path) -> &mut Self {
        self.command(Key::E).fill("Export to", path).click("Export")
    }
}
