//! Every lesson, stepped through in the real window, and a teacher's own.

use std::path::Path;

use eframe::egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use crate::gui::capture::Region;
use crate::gui::command::Command;
use crate::gui::showing_tests::run;
use crate::gui::tests::{
    Window, click, fill, press, wait_for_figures, wait_for_text, wait_until, window, write_sample,
};
use crate::lesson::{BUILT_IN, Exercise, Lesson, View};
use crate::texture::{Format, Raster, Rect};

fn take(window: &mut Window, lesson: &Lesson) {
    window.state_mut().start_lesson(lesson.clone());
    for (number, step) in lesson.steps.iter().enumerate() {
        window.step();
        // From the first frame, no other block is on show.
        wait_until(window, |window| {
            let app = window.state();
            assert!(
                step.at.is_none() || app.place.pick == step.at,
                "{}: step {number}",
                lesson.title
            );
            app.lesson.as_ref().unwrap().has_arrived
                && app.subject().is_some()
                && (!step.view.is_in_lab() || app.lab.spec(false).is_some())
        });
        let app = window.state();
        assert_eq!(
            app.bench.documents.current().unwrap().name(),
            String::from(step.sample.unwrap())
        );
        assert_eq!(app.subject().unwrap().exported().format(), step.formats[0].format());
        if let (Some(mode), Some(scratch), None) = (&step.shows_mode, app.scratch(), &step.exercise)
        {
            assert!(scratch.block().mode.starts_with(mode), "{}: step {number}", lesson.title);
        }
        let (words, picture) = (
            window.get_by_label(&step.paragraph()).rect(),
            app.capture.area(Region::View).unwrap(),
        );
        assert!(
            words.right() <= 1280.0 && words.bottom() <= picture.top() && picture.height() > 300.0,
            "{}: step {number}",
            lesson.title
        );
        run(window, Command::NextTexture);
    }
    assert!(window.state().lesson.is_none());
}

#[test]
fn every_lesson_shows_its_blocks_and_gives_the_samples_back() {
    let mut window = window(Vec::new());
    wait_for_text(&mut window, "Candidate 2: BC7");
    let document = window.state().bench.documents.current().unwrap();
    let (first, own) = (document.id, document.candidates.clone());
    BUILT_IN.iter().for_each(|it| take(&mut window, it.lesson()));
    assert_eq!(window.state().bench.documents.get(first).unwrap().candidates, own);
}

#[test]
fn a_teacher_records_a_lesson_and_a_student_answers_it() {
    let folder = tempfile::tempdir().unwrap();
    let root = dunce::canonicalize(folder.path()).unwrap();
    let image = write_sample(&root, "bricks_albedo.png");
    let mut teacher = window(vec![image.clone()]);
    wait_for_figures(&mut teacher);
    run(&mut teacher, Command::RecordLesson);
    press(&mut teacher, Modifiers::NONE, Key::L);
    wait_for_text(&mut teacher, "Block diagram: BC1");
    for exercise in ["Decode a texel", "Choose the endpoints"] {
        click(&mut teacher, "Add this view as a step");
        fill(&mut teacher, "Words of the step", Path::new("Try <this>."));
        click(&mut teacher, exercise);
    }
    let block = teacher.state().picked_block().unwrap();
    let [red, green, blue, _] =
        teacher.state().subject().unwrap().read(Rect::new(block.x, block.y, 1, 1)).bytes()[0];
    click(&mut teacher, "Save the lesson…");
    click(&mut teacher, "Save");
    wait_for_text(&mut teacher, "Exported");
    let path = root.join("my-lesson.lesson");
    assert!(std::fs::read_to_string(&path).unwrap().contains("image = \"bricks_albedo.png\""));
    let step = &Lesson::load(&path).unwrap().steps[0];
    assert_eq!(
        (step.view, step.formats[0].format(), &step.image),
        (View::Block, Format::BC1, &Some(image))
    );
    assert_eq!(step.exercise, Some(Exercise::Decode { texel: [0, 0] }));

    let mut student = window(vec![path]);
    wait_for_text(&mut student, "Block diagram: BC1");
    assert!(student.state().lab.puzzle.is_some() && student.query_by_label("Your error").is_none());
    for (typed, outcome) in [
        (format!("{} {green} {blue}", red ^ 8), "Not yet"),
        (format!("{red}, {green}, {blue}"), "Right: "),
    ] {
        fill(&mut student, "Your answer", Path::new(&typed));
        click(&mut student, "Check");
        student.get_by_label_contains(outcome);
    }
    assert!(student.state().lab.puzzle.is_none());
    click(&mut student, "Next");
    wait_for_text(&mut student, "Aim for");
    click(&mut student, "Show the answer");
    student.get_by_label_contains("Well done");
    run(&mut student, Command::ExportLesson);
    click(&mut student, "Export");
    wait_for_text(&mut student, "Exported");
    assert!(
        std::fs::read_to_string(root.join("my-lesson.html")).unwrap().contains("Try &lt;this&gt;.")
    );
}
