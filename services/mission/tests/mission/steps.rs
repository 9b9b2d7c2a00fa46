use tideward_core::maneuver::*;
use tideward_core::setpoint::Effort;
use tideward_core::{Angle, Position};

use crate::{Hull, assert_says, degrees, load, refusal};

pub(crate) const EVERY_KIND: &str = r#"version = 1
name = "Trials"

[[step]]
do = "waypoints"
points = [[1, 2], [3.5, 4]]
radius = 3
depth = 5

[[step]]
do = "racetrack"
center = [5, 6]
length = 1_00
radius = 25.0
orientation = 90
turn = "Left"
speed = 1.5
transit_speed = 3
altitude = 4
duration = 600

[[step]]
do = "figure8"
length = 120
radius = 20
duration = 60

[[step]]
do = "polygon"
diameter = 160
sides = 5
turn = "right"
duration = 60

[[step]]
do = "vector"
course = 45
duration = 60

[[step]]
do = "hover"
radius = 3
heading = 180
duration = 60

[[step]]
do = "drift"
radius = 40
speed = 1
duration = 60

[[step]]
do = "stationkeep"
contact = "00000000-0000-0000-0000-00000000002A"
range = 50
bearing = -45
duration = 60

[[step]]
do = "velocity"
forward = -0.5
turn_rate = 180
over_ground = true
duration = 60

[[step]]
do = "effort"
surge = 50
yaw = -25
duration = 60

[[step]]
do = "float"
duration = 60
"#;

fn toward(degrees: f64) -> Direction {
    Direction::True(Angle::from_degrees(degrees))
}

fn at(latitude: f64, longitude: f64) -> Position {
    Position::from_degrees(latitude, longitude).unwrap()
}

fn plain<Shape>(shape: Shape, turn: Turn, passage: Passage) -> Pattern<Shape> {
    let orientation = toward(0.0);
    Pattern {
        center: None,
        shape,
        orientation,
        turn,
        cross_track: None,
        on_pattern: passage,
        transit: passage,
    }
}

#[test]
fn every_kind_of_step_becomes_its_maneuver() {
    let figures = Hull::load("otter").unwrap().speed;
    let usual = |speed| Passage { pace: Pace::Recommended(Speed::Ground(speed).into()), elevation: None };
    let given = |speed, elevation| Passage { pace: Pace::Required(Speed::Ground(speed).into()), elevation };
    let (cruise, above) = (usual(figures.cruise), Some(Elevation::AboveSeabed(4.0).into()));
    let waypoint = |position| Waypoint {
        radius: Some(3.0),
        elevation: Some(Elevation::Depth(5.0).into()),
        ..Waypoint::on_line(position, cruise.pace)
    };
    let expected = [
        Goal::Waypoints(vec![waypoint(at(1.0, 2.0)), waypoint(at(3.5, 4.0))]),
        Goal::Racetrack(Pattern {
            center: Some(at(5.0, 6.0)),
            orientation: toward(90.0),
            transit: given(3.0, above),
            ..plain(Loops { length: 100.0, radius: 25.0 }, Turn::Left, given(1.5, above))
        }),
        Goal::Figure8(plain(Loops { length: 120.0, radius: 20.0 }, Turn::Either, cruise)),
        Goal::Polygon(plain(Polygon { diameter: 160.0, sides: 5 }, Turn::Right, cruise)),
        Goal::Vector(Vector {
            steer: Steer::Course(toward(45.0)).into(),
            speed: Speed::Ground(figures.cruise).into(),
            elevation: None,
            dive_pitch: None,
            trim: Trim::default(),
        }),
        Goal::Hover(Hover {
            center: None,
            radius: 3.0.into(),
            heading: Some(toward(180.0).into()),
            elevation: None,
            transit: cruise,
        }),
        Goal::Drift(Drift {
            center: None,
            radius: 40.0.into(),
            capture: None,
            recovery: given(1.0, None),
            transit: given(1.0, None),
        }),
        Goal::Stationkeep(Stationkeep {
            contact: uuid::Uuid::from_u128(42),
            range: 50.0.into(),
            bearing: Angle::from_degrees(-45.0).into(),
            relative: false,
            closing_speed: None,
            transit: usual(figures.top),
        }),
        Goal::Velocity(BodyVelocity {
            forward: -0.5,
            yaw_rate: std::f64::consts::PI,
            over_ground: true,
            ..BodyVelocity::default()
        }),
        Goal::Effort(Exertion {
            propulsive: Effort { surge: 0.5, yaw: -0.25, ..Effort::NEUTRAL },
            ..Exertion::default()
        }),
        Goal::FreeFloat,
    ];

    let mission = load("a.toml", EVERY_KIND);
    assert_eq!(mission.steps.iter().map(|step| step.maneuver.goal.clone()).collect::<Vec<_>>(), expected);
    assert_eq!((&*mission.name, degrees(&mission)), ("Trials", vec![[1.0, 2.0], [3.5, 4.0], [5.0, 6.0]]));
    let steps: Vec<_> =
        mission.steps.iter().map(|step| (step.kind, &*step.place, step.maneuver.until)).collect();
    assert_eq!(steps[0], ("waypoints", "step 1, line 4", Until::Canceled));
    assert_eq!(steps[1], ("racetrack", "step 2, line 10", Until::OnStationFor(600.0)));
}

#[test]
fn a_slip_is_refused_with_its_line_and_its_cause() {
    for (right, wrong, place, cause) in [
        ("version = 1", "version = 2", "line 1:", "up to version 1"),
        ("name =", "nmae =", "line 2:", "did you mean `name`?"),
        ("\"Trials\"", "Trials", "line 2:", "not valid TOML"),
        ("[3.5, 4]", "\n[95, 4]", "step 1, line 7:", "point 2: latitude 95"),
        ("[[1, 2], [3.5, 4]]", "[]", "step 1, line 6:", "the list is empty"),
        ("[[1, 2], [3.5, 4]]", "[1, 2]", "step 1, line 6:", "[latitude, longitude]"),
        ("depth = 5", "depth = -5", "step 1, line 8:", "`depth`: -5 is not from 0"),
        ("depth = 5", "depth = 5\naltitude = 2", "step 1, line 9:", "not both"),
        ("\"racetrack\"", "\"race track\"", "step 2, line 11:", "did you mean `racetrack`?"),
        ("center", "centre", "step 2, line 12:", "did you mean `center`?"),
        ("radius = 25.0", "raduis = 25", "step 2, line 14:", "did you mean `radius`?"),
        ("speed = 1.5", "speed = nan", "step 2, line 17:", "NaN is not"),
        ("speed = 1.5", "speed = inf", "step 2, line 17:", "inf is not"),
        ("speed = 1.5", "speed = 0", "step 2, line 17:", "not above zero"),
        ("speed = 1.5", "speed = '2'", "step 2, line 17:", "expected a number, found string"),
        ("duration = 600", "", "step 2, line 10:", "`duration` is missing"),
        ("sides = 5", "sides = 4.5", "step 4,", "not whole"),
        ("course = 45", "course = 45\nheading = 1", "step 5,", "either `heading` or `course`"),
        ("002A", "", "step 8,", "is not a GUID"),
        ("surge = 50", "surge = 150", "step 10,", "from -100 to 100"),
        ("do = \"float\"", "", "step 11,", "`do` is missing"),
    ] {
        let message = refusal("a.toml", EVERY_KIND.replacen(right, wrong, 1));
        assert_says(&message, &format!("a.toml, {place}"));
        assert_says(&message, cause);
    }
    assert_says(&refusal("a.toml", "name = 'x'"), "no steps");
    assert_says(&refusal("a.toml", "[step]\ndo = 'float'"), "`[[step]]`");
}
