//! Who may do what. A certificate carries its grants as URIs, such as `hoistway://car/office/A`.
//!
//! Internal to Hoistway: this API may change in any release.

use std::{fmt, str::FromStr};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const SCHEME: &str = "hoistway://";
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');

/// What the holder of a certificate is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Role {
    /// The car with this id.
    Car(String),
    /// Buttons and keypads, and their lamps and displays.
    Panel,
    /// A panel that may also authorise trips to the floors with these labels, or with none to all.
    Access(Vec<String>),
    /// A panel that may also place priority calls.
    Priority,
    /// A robot or a person who may have a car to themselves.
    Reserve,
    /// An onlooker.
    Viewer,
    /// Someone in charge of the lifts.
    Operator,
}

/// A role, in one group or in all of them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Grant {
    /// What the holder is.
    pub role: Role,
    /// The only group in which it is that, if there is only one.
    pub group: Option<String>,
}

/// Something that a client asks to do in a group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Act<'a> {
    /// See the group.
    Watch,
    /// Press buttons, use a keypad, or ride a simulated car.
    Place,
    /// Authorise a trip to the floor with this label, or to some floor.
    Authorise(Option<&'a str>),
    /// Place a priority call.
    Prioritise,
    /// Reserve a car, and send it to floors.
    Reserve,
    /// Cancel calls, change service, lock floors, signal fire recall, or run a simulation.
    Operate,
    /// Join as this car.
    Drive(&'a str),
}

/// What one connection may do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rights {
    /// The listener has no TLS, so it trusts whoever can reach it.
    Everything,
    /// The listener has TLS, and the client showed no certificate.
    Anonymous,
    /// The client's certificate has been revoked.
    Revoked,
    /// What the client's certificate grants.
    Granted(Vec<Grant>),
}

/// Why a client may not do as it asks.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Denied {
    /// It has shown no certificate that counts.
    #[error("{0}")]
    Stranger(&'static str),
    /// Its certificate does not grant this.
    #[error("{0}")]
    NotGranted(String),
}

impl Rights {
    /// Refuses a stranger, before anything is looked up for them.
    pub fn check_known(&self) -> Result<(), Denied> {
        match self {
            Self::Anonymous => Err(Denied::Stranger("this needs a client certificate")),
            Self::Revoked => Err(Denied::Stranger("this certificate has been revoked")),
            Self::Everything | Self::Granted(_) => Ok(()),
        }
    }

    /// Refuses what is not allowed in every group. No group has an empty name.
    pub fn check_everywhere(&self, act: Act<'_>) -> Result<(), Denied> {
        self.check(act, "")
    }

    /// Refuses what no grant allows.
    pub fn check(&self, act: Act<'_>, group: &str) -> Result<(), Denied> {
        let Self::Granted(grants) = self else { return self.check_known() };
        if grants.iter().any(|grant| grant.allows(act, group)) {
            return Ok(());
        }
        let what = match act {
            Act::Watch => "watch".to_owned(),
            Act::Place => "place calls".to_owned(),
            Act::Authorise(None) => "authorise trips".to_owned(),
            Act::Authorise(Some(floor)) => format!("authorise trips to floor {floor:?}"),
            Act::Prioritise => "place priority calls or reserve urgently".to_owned(),
            Act::Reserve => "reserve a car".to_owned(),
            Act::Operate => "act as an operator".to_owned(),
            Act::Drive(car) => format!("speak as car {car:?}"),
        };
        let held = grants.first().map_or("no role".to_owned(), ToString::to_string);
        let place = if group.is_empty() { "every group".to_owned() } else { format!("{group:?}") };
        Err(Denied::NotGranted(format!("a certificate for {held} may not {what} in {place}")))
    }
}

impl Grant {
    /// Reads a role as a person types it: `operator`, `panel/east wing`, or a whole URI.
    pub fn from_short(text: &str) -> Result<Self, &'static str> {
        let short = text.trim().trim_start_matches(SCHEME);
        let (role, names) = short.split_at(short.find(['/', '?']).unwrap_or(short.len()));
        if names.contains('?') && !role.eq_ignore_ascii_case("access") {
            return Err("only the role access can be held to some floors");
        }
        if names
            .split_once('?')
            .is_some_and(|(_, floors)| floors.contains(',') || floors.contains(".."))
        {
            return Err("name each floor by itself, as in 'access/GROUP?floor=9&floor=10'");
        }
        format!("{SCHEME}{}{names}", role.to_lowercase()).parse().map_err(|()| {
            "a role is operator, panel, access, priority, reserve or viewer, with /GROUP after it to hold \
             it to one group; access/GROUP?floor=9&floor=10; or car/GROUP/ID"
        })
    }

    fn allows(&self, act: Act<'_>, group: &str) -> bool {
        self.group.as_deref().is_none_or(|only| only == group)
            && match (&self.role, act) {
                (Role::Car(id), Act::Drive(car)) => id == car,
                (Role::Car(_), _) | (_, Act::Drive(_)) => false,
                (Role::Viewer, act) => act == Act::Watch,
                (Role::Panel, act) => matches!(act, Act::Watch | Act::Place),
                (Role::Access(only), Act::Authorise(Some(floor))) => {
                    only.is_empty() || only.iter().any(|it| it == floor)
                }
                (Role::Access(_), act) => {
                    matches!(act, Act::Watch | Act::Place | Act::Authorise(_))
                }
                (Role::Priority, act) => matches!(act, Act::Watch | Act::Place | Act::Prioritise),
                (Role::Reserve, act) => matches!(act, Act::Watch | Act::Reserve),
                (Role::Operator, _) => true,
            }
    }
}

impl fmt::Display for Grant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (role, car) = match &self.role {
            Role::Car(id) => ("car", Some(id)),
            Role::Panel => ("panel", None),
            Role::Access(_) => ("access", None),
            Role::Priority => ("priority", None),
            Role::Reserve => ("reserve", None),
            Role::Viewer => ("viewer", None),
            Role::Operator => ("operator", None),
        };
        write!(f, "{SCHEME}{role}")?;
        (self.group.iter().chain(car))
            .try_for_each(|name| write!(f, "/{}", utf8_percent_encode(name, RESERVED)))?;
        let Role::Access(floors) = &self.role else { return Ok(()) };
        floors.iter().enumerate().try_for_each(|(place, floor)| {
            let joint = if place == 0 { '?' } else { '&' };
            write!(f, "{joint}floor={}", utf8_percent_encode(floor, RESERVED))
        })
    }
}

impl FromStr for Grant {
    type Err = ();

    fn from_str(uri: &str) -> Result<Self, ()> {
        let path = uri.strip_prefix(SCHEME).ok_or(())?;
        // Under any other role, a question mark is a part of a name.
        let (path, floors) = match path.split_once('?').filter(|_| path.starts_with("access")) {
            Some((path, query)) => (path, floors(query)?),
            None => (path, Vec::new()),
        };
        let parts = path.split('/').map(name).collect::<Result<Vec<_>, ()>>()?;
        let role = match (&*parts[0], &parts[1..]) {
            ("car", [_, id]) => Role::Car(id.clone()),
            ("panel", [] | [_]) => Role::Panel,
            ("access", [] | [_]) => Role::Access(floors),
            ("priority", [] | [_]) => Role::Priority,
            ("reserve", [] | [_]) => Role::Reserve,
            ("viewer", [] | [_]) => Role::Viewer,
            ("operator", [] | [_]) => Role::Operator,
            _ => return Err(()),
        };
        Ok(Self { role, group: parts.get(1).cloned() })
    }
}

/// The labels in `floor=9&floor=10`.
fn floors(query: &str) -> Result<Vec<String>, ()> {
    query.split('&').map(|pair| name(pair.strip_prefix("floor=").ok_or(())?)).collect()
}

fn name(encoded: &str) -> Result<String, ()> {
    let name = percent_decode_str(encoded).decode_utf8().map_err(drop)?;
    if name.is_empty() { Err(()) } else { Ok(name.into_owned()) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_survives_in_a_grant() {
        let grant = Grant { role: Role::Car("é/1".into()), group: Some("east wing".into()) };
        assert_eq!(grant.to_string(), "hoistway://car/east%20wing/%C3%A9%2F1");
        assert_eq!(grant.to_string().parse(), Ok(grant));
    }

    #[test]
    fn a_role_is_read_as_people_type_it() {
        for text in ["Panel/East wing", " panel/East%20wing", "hoistway://panel/East%20wing"] {
            assert_eq!(
                Grant::from_short(text).unwrap().to_string(),
                "hoistway://panel/East%20wing"
            );
        }
    }

    #[test]
    fn a_malformed_grant_grants_nothing() {
        for uri in [
            "hoistway://",
            "hoistway://car/A",
            "hoistway://panel/a/b",
            "https://operator",
            "hoistway://access/a?",
            "hoistway://access/a?floors=9",
            "hoistway://access?floor=",
        ] {
            assert_eq!(uri.parse::<Grant>(), Err(()), "{uri}");
        }
    }

    #[test]
    fn access_can_be_held_to_some_floors_whatever_their_labels() {
        let grant = Grant::from_short("Access/office?floor=9&floor=R%26D").unwrap();
        assert_eq!(grant.to_string(), "hoistway://access/office?floor=9&floor=R%26D");
        let may = |floor| grant.allows(Act::Authorise(Some(floor)), "office");
        assert_eq!(["9", "R&D", "10"].map(may), [true, true, false]);
    }

    #[test]
    fn floors_that_would_grant_nothing_are_refused_as_they_are_typed() {
        for text in ["reserve/office?floor=9", "access/office?floor=9..12", "access?floor=9,10"] {
            assert!(Grant::from_short(text).is_err(), "{text}");
        }
    }

    #[test]
    fn each_role_may_do_just_what_is_listed() {
        use Act::{Authorise, Drive, Operate, Place, Prioritise, Reserve, Watch};
        let acts = [Watch, Place, Authorise(Some("9")), Prioritise, Reserve, Operate, Drive("A")];
        for (role, allowed) in [
            ("viewer", "x......"),
            ("panel", "xx....."),
            ("access", "xxx...."),
            ("priority", "xx.x..."),
            ("reserve", "x...x.."),
            ("operator", "xxxxxx."),
            ("car/office/A", "......x"),
        ] {
            let grant = Grant::from_short(role).unwrap();
            let marks = acts.map(|act| if grant.allows(act, "office") { 'x' } else { '.' });
            assert_eq!(String::from_iter(marks), allowed, "{role}");
        }
    }

    #[test]
    fn a_grant_for_one_group_holds_in_no_other() {
        let rights = Rights::Granted(vec!["hoistway://operator/east".parse().unwrap()]);
        assert!(
            rights.check(Act::Operate, "east").is_ok() && rights.check(Act::Watch, "west").is_err()
        );
    }
}
