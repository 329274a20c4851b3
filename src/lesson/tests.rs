use std::path::Path;

use super::scene::Scenes;
use super::*;
use crate::choose::{Thresholds, pick};
use crate::pipeline::{Progress, try_variant};

#[test]
fn every_built_in_step_names_what_its_block_must_show_and_it_does() {
    for built_in in &BUILT_IN {
        for step in built_in.lesson().steps.iter().filter(|step| step.at.is_some()) {
            assert!(
                !step.shows.is_empty() || step.shows_mode.is_some(),
                "{}, line {}",
                built_in.name,
                step.line
            );
        }
        assert_eq!(check(built_in.lesson()).unwrap(), [""; 0], "{}", built_in.name);
    }
}

#[test]
fn the_format_that_an_exercise_asks_for_is_the_one_that_advice_picks() {
    let lesson = BUILT_IN.iter().find(|it| it.name == "choosing").unwrap().lesson();
    for step in &lesson.steps {
        let Some(Exercise::Choice { options, answer, .. }) = &step.exercise else { panic!() };
        let reference =
            Scenes::default().of(&Step { formats: Vec::new(), ..step.clone() }).unwrap().reference;
        let trial = |Candidate(variant): &_| {
            try_variant(&reference, *variant, false, |_| true, &Progress::default()).unwrap().0
        };
        let trials: Vec<_> = step.formats.iter().map(trial).collect();
        let picked = pick(&trials, reference.role, &Thresholds::default()).unwrap();
        assert_eq!(trials[picked.index].label(), options[answer - 1], "line {}", step.line);
    }
}

#[test]
fn the_first_version_opens_whole_and_is_written_as_it_was_read() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    let lesson = Lesson::load(&folder.join("lesson-v1.lesson")).unwrap();
    let [flat, staged, search, decode, endpoints] = &lesson.steps[..] else { panic!() };
    assert!(
        flat.image.as_ref().unwrap().is_file()
            && flat.role == Some(RoleName(crate::prepare::Role::Albedo))
    );
    assert_eq!(
        Vec::from_iter(flat.formats.iter().map(|Candidate(it)| it.label())),
        ["BC7 best squeeze 2", "BC1 half size"]
    );
    assert_eq!(
        (flat.view, flat.at, flat.zoom, flat.gain, flat.level),
        (View::Difference, Some([3, 5]), Some(6.0), Some(16.0), 1)
    );
    assert_eq!((flat.channel, flat.exposure), (ChannelView::Green, -1.5));
    assert!(
        matches!(&flat.exercise, Some(Exercise::Choice { answer: 2, because, .. }) if because == "It is <b>.")
    );
    assert_eq!((staged.stage, staged.anisotropic), (Some(Stage::Floor), true));
    assert_eq!(
        (search.search_step.as_deref(), search.shows[&Measure::Error]),
        (Some("indices"), [0.0, 40.0])
    );
    assert_eq!(
        (&decode.point, decode.shows_field.as_deref()),
        (&Some(Pointed::Entry(2)), Some("R0"))
    );
    assert_eq!(
        (&decode.exercise, &endpoints.exercise),
        (&Some(Exercise::Decode { texel: [1, 2] }), &Some(Exercise::Endpoints {}))
    );
    let again = Lesson::parse(&lesson.to_text(&folder).unwrap(), &folder).unwrap();
    let unplaced = |lesson: Lesson| {
        Vec::from_iter(lesson.steps.into_iter().map(|step| Step { line: 0, ..step }))
    };
    assert_eq!(unplaced(again), unplaced(lesson));
}

#[test]
fn a_typed_texel_may_be_one_off_and_have_any_separators() {
    for (typed, is_right) in [
        ("10 20 30", true),
        ("(11, 19; 30)", true),
        ("10 20 32", false),
        ("10 20", false),
        ("10 20 286", false),
    ] {
        assert_eq!(is_decoded(typed, &[10, 20, 30]), is_right, "{typed}");
    }
}
