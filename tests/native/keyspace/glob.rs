use proptest::prelude::*;
use redlet::text::glob;

use super::cases;

/// One element of a pattern: how it is written, and the bytes that it takes. `None` is the star.
type Element = (&'static str, Option<&'static [u8]>);

const ALPHABET: &[u8] = b"abc*]";
const ELEMENTS: &[Element] = &[
    ("*", None),
    ("*", None),
    ("?", Some(ALPHABET)),
    ("a", Some(b"a")),
    ("b", Some(b"b")),
    ("\\*", Some(b"*")),
    ("\\a", Some(b"a")),
    ("[ac]", Some(b"ac")),
    ("[^a]", Some(b"bc*]")),
    ("[a-c]", Some(b"abc")),
    ("[c-b]", Some(b"bc")),
    ("[\\]*]", Some(b"]*")),
    ("[]", Some(b"")),
];

/// The definition, tried every way.
fn takes(pattern: &[Element], text: &[u8]) -> bool {
    match pattern {
        [] => text.is_empty(),
        [(_, None), rest @ ..] => (0..=text.len()).any(|skipped| takes(rest, &text[skipped..])),
        [(_, Some(set)), rest @ ..] => {
            text.first().is_some_and(|byte| set.contains(byte)) && takes(rest, &text[1..])
        }
    }
}

proptest! {
    #![proptest_config(cases(5000))]

    #[test]
    fn agrees_with_exhaustive_search(
        elements in prop::collection::vec(prop::sample::select(ELEMENTS), 0..6),
        text in prop::collection::vec(prop::sample::select(ALPHABET), 1..6),
    ) {
        let pattern: String = elements.iter().map(|(written, _)| *written).collect();
        let expected = takes(&elements, &text);
        prop_assert_eq!(glob::matches(pattern.as_bytes(), &text), expected);
        prop_assert_eq!(glob::matches_ignoring_case(pattern.as_bytes(), &text.to_ascii_uppercase()), expected);
    }
}

/// With backtracking over every star, this would never end.
#[test]
fn many_stars_do_not_take_exponential_time() {
    let (stars, text) = ("a*".repeat(200), "a".repeat(2000));
    assert!(glob::matches(stars.as_bytes(), text.as_bytes()));
    assert!(!glob::matches((stars + "b").as_bytes(), text.as_bytes()));
}
