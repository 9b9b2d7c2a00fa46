//! Reads governance and permissions as `rustdds` does, to say beforehand what it would refuse.

use std::str::FromStr;

use chrono::{DateTime, NaiveDateTime};
use glob::Pattern;
use x509_cert::name::Name;

use super::files::{Time, check_period};
use super::xml::Element;

#[derive(Clone, Copy)]
pub(super) enum Action {
    Publish,
    Subscribe,
}

impl Action {
    pub(super) fn verb(self) -> &'static str {
        match self {
            Self::Publish => "write",
            Self::Subscribe => "read",
        }
    }
}

fn covers(rule: &Element, domain: u16) -> bool {
    let in_range = |range: &&Element| {
        let bound = |name, absent| range.text_of(name).parse().unwrap_or(absent);
        (bound("min", 0)..=bound("max", u16::MAX)).contains(&domain)
    };
    rule.all("domains/id").iter().any(|id| id.text().parse() == Ok(domain))
        || rule.all("domains/id_range").iter().any(in_range)
}

fn matches(pattern: &str, topic: &str) -> bool {
    Pattern::new(pattern).is_ok_and(|pattern| pattern.matches(topic))
}

fn is_on(rule: &Element, switch: &str) -> bool {
    matches!(rule.text_of(switch).to_ascii_lowercase().as_str(), "true" | "1")
}

/// The rule of one domain.
pub(super) struct Governance(Element);

impl Governance {
    pub(super) fn find(xml: &str, domain: u16) -> Result<Self, String> {
        let root = Element::parse(xml)?;
        let rule = root.all("domain_access_rules/domain_rule").into_iter().find(|rule| covers(rule, domain));
        let rule = rule.ok_or_else(|| format!("it has no rule for domain {domain}; see dds.domain"))?;
        if is_on(rule, "allow_unauthenticated_participants") {
            return Err("it allows unauthenticated participants, which would leave the bus open".into());
        }
        Ok(Self(rule.clone()))
    }

    /// Whether it takes a permission. None if no rule names the topic.
    pub(super) fn controls(&self, action: Action, topic: &str) -> Option<bool> {
        let rules = self.0.all("topic_access_rules/topic_rule");
        let rule = rules.iter().find(|rule| matches(rule.text_of("topic_expression"), topic))?;
        Some(is_on(rule, &format!("enable_{}_access_control", action.verb())))
    }
}

/// What one subject may do in one domain.
pub(super) struct Grant {
    pub(super) until: Time,
    /// The first that applies decides.
    rules: Vec<Element>,
    allows_the_rest: bool,
}

impl Grant {
    pub(super) fn find(xml: &str, subject: &Name, domain: u16, now: Time) -> Result<Self, String> {
        let root = Element::parse(xml)?;
        let mut refusal = format!("it grants nothing to {subject}, the subject of cert.pem");
        for grant in root.all("permissions/grant") {
            if Name::from_str(grant.text_of("subject_name")).ok().as_ref() != Some(subject) {
                continue;
            }
            let period =
                time(grant.text_of("validity/not_before"))?..time(grant.text_of("validity/not_after"))?;
            if let Err(cause) = check_period(&period, now) {
                refusal = cause;
                continue;
            }
            let rules: Vec<_> = grant.children.iter().filter(|rule| covers(rule, domain)).cloned().collect();
            let allows_the_rest = grant.text_of("default") == "ALLOW";
            if !allows_the_rest && !rules.iter().any(allows) {
                return Err(format!("it does not permit {subject} to join domain {domain}; see dds.domain"));
            }
            return Ok(Self { until: period.end, rules, allows_the_rest });
        }
        Err(refusal)
    }

    pub(super) fn permits(&self, action: Action, topic: &str) -> bool {
        let patterns = match action {
            Action::Publish => "publish/topics/topic",
            Action::Subscribe => "subscribe/topics/topic",
        };
        let applies =
            |rule: &&Element| rule.all(patterns).iter().any(|pattern| matches(pattern.text(), topic));
        self.rules.iter().find(applies).map_or(self.allows_the_rest, allows)
    }
}

fn allows(rule: &Element) -> bool {
    rule.name == "allow_rule"
}

fn time(text: &str) -> Result<Time, String> {
    (DateTime::parse_from_rfc3339(text).map(Time::from))
        .or_else(|_| NaiveDateTime::parse_from_str(text, "%FT%T").map(|time| time.and_utc()))
        .map_err(|_| format!("`{text}` is no time, such as 2030-01-31T00:00:00Z"))
}

#[cfg(test)]
mod tests {
    use super::*;

    const PERMISSIONS: &str = "<dds><permissions>
        <grant name='old'><subject_name>CN=R&amp;D</subject_name>
          <validity><not_before>2020-01-01T00:00:00</not_before><not_after>2021-01-01T00:00:00</not_after></validity>
          <default>ALLOW</default></grant>
        <grant name='new'><subject_name>CN=R&amp;D</subject_name>
          <validity><not_before>2021-01-01T00:00:00Z</not_before><not_after>2022-01-01T02:00:00+02:00</not_after></validity>
          <deny_rule><domains><id>3</id></domains><publish><topics><topic>*Effort*</topic></topics></publish></deny_rule>
          <allow_rule><domains><id_range><min>2</min></id_range></domains>
            <publish><topics><topic>*Command</topic></topics></publish></allow_rule>
          <default>DENY</default></grant></permissions></dds>";

    fn grant(subject: &str, domain: u16, now: &str) -> Result<Grant, String> {
        Grant::find(PERMISSIONS, &subject.parse().unwrap(), domain, time(now).unwrap())
    }

    #[test]
    fn the_grant_that_holds_now_decides_by_its_first_rule_that_applies() {
        let permits = |domain, action, topic| {
            grant("CN=R&D", domain, "2021-06-01T00:00:00").unwrap().permits(action, topic)
        };
        assert!(
            permits(3, Action::Publish, "VectorCommand") && !permits(3, Action::Subscribe, "VectorCommand")
        );
        assert!(
            permits(4, Action::Publish, "EffortCommand") && !permits(3, Action::Publish, "EffortCommand")
        );
        assert!(grant("CN=R&D", 0, "2020-06-01T00:00:00").unwrap().permits(Action::Subscribe, "Any"));
        for (subject, domain, now, cause) in [
            ("CN=R&D", 1, "2021-06-01T00:00:00", "to join domain 1"),
            ("CN=R&D", 3, "2022-01-01T00:00:00", "it expired at 2022-01-01T00:00:00Z"),
            ("CN=R", 3, "2021-06-01T00:00:00", "it grants nothing to CN=R,"),
        ] {
            assert!(grant(subject, domain, now).err().unwrap().contains(cause), "{cause}");
        }
    }

    #[test]
    fn governance_that_is_open_damaged_or_for_another_domain_is_refused() {
        let open = "<dds><domain_access_rules><domain_rule><domains><id>1</id></domains>\
            <allow_unauthenticated_participants>TRUE</allow_unauthenticated_participants></domain_rule></domain_access_rules></dds>";
        for (xml, domain, cause) in [
            (open, 1, "leave the bus open"),
            (open, 2, "no rule for domain 2"),
            (&open[..26], 1, "cut short"),
            (&"<a>".repeat(100), 1, "nested more than 16"),
        ] {
            assert!(Governance::find(xml, domain).err().unwrap().contains(cause), "{cause}");
        }
    }
}
