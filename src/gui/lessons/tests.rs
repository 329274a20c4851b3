//! Every lesson, stepped through in the real window.

use super::step::Spot;
use super::{LESSONS, Lesson};
use crate::gui::tests::{Window, click, wait_for_text, wait_until, window};

fn take(window: &mut Window, lesson: &Lesson) {
    click(window, "Learn");
    click(window, lesson.title);
    for (number, step) in lesson.steps.iter().enumerate() {
        wait_for_text(window, step.text);
        wait_until(window, |window| window.state().lesson.as_ref().unwrap().has_arrived);
        assert_eq!(window.state().bench.documents.current().unwrap().name(), step.sample);
        assert_eq!(window.state().subject().unwrap().format(), step.formats[0]);
        if step.opens_lab {
            wait_for_text(window, &format!("Block diagram: {}", step.formats[0].label()));
        }
        if let (Spot::Worst(test), Some(scratch)) = (step.spot, window.state().scratch()) {
            assert!(
                test(scratch.block()),
                "{}: step {number} shows {}",
                lesson.title,
                scratch.block().mode
            );
        }
        click(window, if number + 1 == lesson.steps.len() { "Finish" } else { "Next" });
    }
    assert!(window.state().lesson.is_none());
}

#[test]
fn every_lesson_shows_what_it_speaks_of_and_gives_the_samples_back() {
    let mut window = window(Vec::new());
    wait_for_text(&mut window, "Candidate 2: BC7");
    let (first, own) = window
        .state()
        .bench
        .documents
        .current()
        .map(|document| (document.id, document.candidates.clone()))
        .unwrap();
    LESSONS.iter().for_each(|lesson| take(&mut window, lesson));
    assert_eq!(window.state_mut().bench.documents.get_mut(first).unwrap().candidates, own);
}
