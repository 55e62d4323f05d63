//! The worked examples of Healey and Dennis (2012) and of Omidvar-Tehrani et al. (2019).

use super::classifier::{Instance, train};
use super::examples::{Example, Examples, IMPLICIT_CERTAINTY, Source};
use super::feedback::Feedback;
use crate::facets::{Facet, Scale};

fn facets(levels: &[usize]) -> Vec<Facet> {
    let facet = |(column, &count): (usize, &usize)| Facet {
        column,
        positional: false,
        part: None,
        scale: Scale::Names((0..count).map(|level| level.to_string()).collect()),
    };
    levels.iter().enumerate().map(facet).collect()
}

/// The papers' values count from 1: `1213` is the element (1, 2, 1, 3).
fn bins(element: u32) -> Vec<(usize, u8)> {
    element.to_string().bytes().map(|digit| digit - b'1').enumerate().collect()
}

fn instances(interesting: bool, certainty: f64, elements: &[u32]) -> Vec<Instance> {
    elements
        .iter()
        .map(|&element| Instance { bins: bins(element), interesting, certainty })
        .collect()
}

/// The share of all 81 elements that a classifier trained on `instances` gets right.
fn accuracy(instances: &[Instance], truth: fn(&[(usize, u8)]) -> bool) -> f64 {
    let model = train(instances, &vec![vec![0.1; 3]; 4]);
    let element = |n: u8| vec![(0, n / 27), (1, n / 9 % 3), (2, n / 3 % 3), (3, n % 3)];
    (0..81).map(element).filter(|bins| (model.of(bins) > 0.0) == truth(bins)).count() as f64 / 81.0
}

#[test]
fn four_listings_give_the_feedback_vector_of_table_2() {
    // Beds (1, 2, more), balcony (yes, no), air conditioning (yes, no) and rating (1 to 5).
    let levels = [vec![0, 0, 1, 0], vec![0; 4], vec![0, 1, 1, 1], vec![4, 4, 4, 3]];
    let mut feedback = Feedback::default();
    feedback.raise(&facets(&[3, 2, 2, 5]), &levels, &[0, 1, 2, 3], 1.0);
    let mut vector: Vec<_> =
        feedback.normalised().iter().map(|(f, bin, w)| format!("{f}.{bin}={w:.2}")).collect();
    vector.sort();
    assert_eq!(vector.join(" "), "0.0=0.19 0.1=0.06 1.0=0.25 2.0=0.06 2.1=0.19 3.3=0.06 3.4=0.19");
}

#[test]
fn the_training_set_of_table_1_classifies_all_81_elements() {
    let yes = instances(true, 1.0, &[1121, 1131, 1212, 1221, 2233, 2323, 3233, 3323]);
    let no = instances(false, 1.0, &[2121, 2222, 2331, 3211, 3222, 3231, 3322]);
    assert!(accuracy(&[yes, no].concat(), |bins| bins[0].1 == 0 || bins[3].1 == 2) >= 1.0);
}

#[test]
fn certainties_overcome_the_errors_in_table_2() {
    let weighed = [
        instances(false, 0.1, &[1112, 1212, 1321, 2111, 3113, 2212, 3231, 3122]),
        instances(false, 1.0, &[2222, 3333, 2311, 3312]),
        instances(true, 1.0, &[1111, 1213, 1221, 1322, 1111, 1213]),
        instances(true, 0.1, &[2332, 2311, 3313, 3232, 3221]),
    ]
    .concat();
    let unweighed: Vec<_> =
        weighed.iter().map(|instance| Instance { certainty: 1.0, ..instance.clone() }).collect();
    let [with, without] =
        [weighed, unweighed].map(|instances| accuracy(&instances, |bins| bins[0].1 == 0));
    println!("accuracy {with:.3} with certainties, {without:.3} without");
    assert!(with >= 0.9 && with > without);
}

#[test]
fn three_implicit_events_give_a_certainty_of_0_49() {
    let mut examples = Examples::default();
    (0..3).for_each(|_| examples.add(Example::implicit(vec![1, 2], true, IMPLICIT_CERTAINTY)));
    assert_eq!(
        examples.0.iter().map(|e| format!("{:.2}", e.certainty)).collect::<Vec<_>>(),
        ["0.49"]
    );
}

#[test]
fn a_fine_critique_gives_its_seven_examples_and_indifference_to_the_rest() {
    let levels = vec![3, 1, 4, 4, 5];
    let critique = Example {
        levels,
        interesting: true,
        certainty: 1.0,
        source: Source::Found,
        attributes: 0b111,
    };
    let written = |instance: &Instance| {
        let value = |facet| {
            instance.bins.iter().find(|bin| bin.0 == facet).map_or('*', |bin| (b'0' + bin.1).into())
        };
        format!(
            "{}:{}:{}",
            (0..5).map(value).collect::<String>(),
            u8::from(instance.interesting),
            instance.certainty
        )
    };
    let instances: Vec<_> = critique.instances(&facets(&[6; 5])).iter().map(written).collect();
    let seven = "3****:1:1 *1***:1:1 31***:1:2 **4**:1:1 3*4**:1:2 *14**:1:2 314**:1:3";
    assert_eq!(instances[..7].join(" "), seven);
    assert_eq!(instances[7..].join(" "), "***4*:1:1 ***4*:0:1 ****5:1:1 ****5:0:1");
}

#[test]
fn a_judgement_overrules_an_earlier_one_of_the_same_values() {
    let judgement = |interesting| Example {
        source: Source::Found,
        ..Example::implicit(vec![0], interesting, 1.0)
    };
    let mut examples = Examples::default();
    for interesting in [true, false] {
        examples.add(judgement(interesting));
    }
    assert_eq!(examples.0, [judgement(false)]);
}
