//! The table against the model, so that no member, literal or word is left without its counterpart.

use tideward_devices::{Field, Kind};

use super::binding::{Bind, bind_of};
use super::reports::SIGNATURE;
use super::table::OFFERS;
use super::words::means;
use super::{Offer, Role};

fn fields(offer: &Offer) -> &'static [Field] {
    match offer.role {
        Role::Command(name, _) => offer.family.command(name).unwrap().arguments,
        Role::Status | Role::Config => offer.family.state,
        Role::Specs | Role::CameraSpecs => offer.family.specs,
    }
}

fn kind(offer: &Offer, name: &str) -> Kind {
    let field = fields(offer).iter().find(|field| field.name == name);
    field.unwrap_or_else(|| panic!("{} has no field {name}", offer.topic)).kind
}

/// The words of each list of the specs, with how their flags' names begin.
fn listed(offer: &Offer) -> Vec<(&'static str, &'static str)> {
    let mut all = Vec::new();
    for (start, bind) in offer.bindings {
        if let Bind::Lists(list) = bind {
            let Kind::List(Kind::Word(words)) = kind(offer, list) else {
                panic!("{list} is no list of words")
            };
            all.extend(words.iter().map(|word| (*start, *word)));
        }
    }
    all
}

fn flags(member: &str, (start, word): (&str, &str)) -> bool {
    member.strip_prefix(start).is_some_and(|rest| means(word, rest))
}

#[test]
fn every_member_is_bound_and_every_word_has_its_literal_or_flag() {
    for offer in OFFERS.iter().copied().flatten() {
        let (members, listed) = (offer.topic().kind.members(), listed(offer));
        for word in &listed {
            assert!(members.iter().any(|member| flags(member.name, *word)), "{} {word:?}", offer.topic);
        }
        let header = [SIGNATURE[0], SIGNATURE[1], "destination", "sessionID", "muxID"];
        for member in members.iter().filter(|member| !header.contains(&member.name)) {
            let place = format!("{}.{}", offer.topic, member.name);
            match bind_of(member, offer.bindings, fields(offer)).expect(&place) {
                Bind::Is(name) => {
                    let words = if let Kind::Word(words) = kind(offer, name) { words } else { &[] };
                    let literals = member.kind.literals();
                    for word in words {
                        assert!(literals.iter().any(|literal| means(word, literal)), "{place}: {word}");
                    }
                    for literal in literals {
                        assert_eq!(
                            words.iter().filter(|word| means(word, literal)).count(),
                            1,
                            "{place}: {literal}"
                        );
                    }
                }
                Bind::Least(name) | Bind::Most(name) => assert!(matches!(kind(offer, name), Kind::Span(_))),
                Bind::Lists(_) => {
                    assert_eq!(listed.iter().filter(|word| flags(member.name, **word)).count(), 1, "{place}");
                }
                Bind::Made(_) => {}
            }
        }
    }
}
