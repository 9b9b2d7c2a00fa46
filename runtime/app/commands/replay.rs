use std::io::Write;
use std::path::PathBuf;

use serde_json::{Value as Json, json};
use tideward_core::maneuver::Goal;
use tideward_core::setpoint::Effort;
use tideward_core::text::{InputError, printable};
use tideward_recorder::{Difference, Ending, Fix, Recording, Story, Verdict, utc};
use tideward_sim::{Approach, Truth};

use super::print;
use super::sheet::{self, Sheet, hundredths};
use crate::config::{Config, Sources};
use crate::error::Error;
use crate::parts::recorder::replayed_actors;
use crate::plot::{self, Plot, Series};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A recording, or several files of one that follow each other
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Write where the vehicle took itself to be, every half second
    #[arg(long, value_name = "CSV")]
    track: Option<PathBuf>,
    /// Draw the orders against the track
    #[arg(long, value_name = "SVG")]
    plot: Option<PathBuf>,
    /// Print the summary as one JSON object
    #[arg(long)]
    json: bool,
    /// Run the recorded inputs through today's code, and name the first decision that differs
    #[arg(long)]
    verify: bool,
    /// Verify with this file's settings over the recorded ones; may be repeated
    #[arg(long, value_name = "FILE", requires = "verify")]
    config: Vec<PathBuf>,
    /// Verify with one setting changed, such as guard.clearance=50; may be repeated
    #[arg(long, value_name = "KEY=VALUE", requires = "verify")]
    set: Vec<String>,
}

pub(crate) fn run(arguments: Arguments) -> Result<(), Error> {
    let recording = Recording::open(&arguments.files)?;
    let verdict = if arguments.verify {
        let changes = Sources { files: arguments.config.clone(), assignments: arguments.set.clone() };
        let config = Config::recorded(&recording, &changes)?;
        Some(tideward_recorder::verify(&recording, config.hull.clone(), |vessel| {
            replayed_actors(&config, vessel)
        })?)
    } else {
        None
    };
    let story = retell(&recording, &arguments)?;
    if arguments.json {
        print(summary_json(&recording, &story, verdict.as_ref()))?;
    } else {
        print_summary(&recording, &story, verdict.as_ref())?;
    }
    let Verdict { difference, gap, until, ending, .. } = verdict.unwrap_or_default();
    match (difference, gap, ending, story.ending) {
        (Some(difference), ..) => Err(Error::Failed(describe(&difference))),
        (_, Some(dropped), ..) => Err(Error::Failed(format!(
            "nothing after {:.1} s can be verified: {dropped} messages were dropped there",
            until.seconds()
        ))),
        (.., Some(Ending::Damaged(damage)), _) | (.., Ending::Damaged(damage)) => Err(damage.into()),
        _ => Ok(()),
    }
}

/// Reads the story, and writes the track and the plot.
fn retell(recording: &Recording, arguments: &Arguments) -> Result<Story, Error> {
    let config =
        arguments.plot.as_ref().map(|_| Config::recorded(recording, &Sources::default())).transpose()?;
    let mut taken: Vec<_> = arguments.files.iter().map(|file| (file.clone(), "the recording")).collect();
    let mut track = Sheet::create(arguments.track.as_deref(), &mut taken)?;
    let picture = Sheet::create(arguments.plot.as_deref(), &mut taken)?;
    track.iter_mut().try_for_each(|sheet| sheet.write(sheet::write_header))?;
    let (mut series, mut first, mut written) = (Series::default(), None, Ok(()));
    let story = Story::of(recording, |Fix { nav, step, cross_track }| {
        let (time, depth) = (nav.at.seconds(), nav.depth.unwrap_or(0.0));
        let state = Truth {
            time,
            position: nav.position,
            depth,
            heading: nav.heading,
            velocity: nav.velocity,
            effort: Effort::NEUTRAL,
        };
        if let (Some(sheet), Ok(())) = (&mut track, &written) {
            written = sheet.write(|file| sheet::write_row(file, &state, step));
        }
        let (began, _) = *first.get_or_insert((time, nav.position));
        if [time, depth, nav.speed(), cross_track.unwrap_or(0.0)].iter().all(|figure| figure.abs() < 1e10) {
            series.add(Truth { time: time - began, ..state }, cross_track);
        }
    });
    written?;
    track.iter_mut().try_for_each(|sheet| sheet.write(Write::flush))?;

    let Some((mut sheet, config)) = picture.zip(config) else { return Ok(story) };
    let file = recording.first_file();
    let (_, start) = first.ok_or_else(|| InputError::new(file.display(), "it holds no position to plot"))?;
    let goals: Vec<&Goal> = (story.sailed.iter())
        .filter(|given| tideward_behaviors::check(&given.maneuver, &config.hull, &config.tuning).is_ok())
        .map(|given| &given.maneuver.goal)
        .collect();
    let approaches: Vec<_> = (story.passings.iter())
        .map(|it| Approach {
            id: it.contact,
            time: it.at.seconds(),
            distance: it.distance,
            own: it.own,
            other: it.other,
            course: it.course,
        })
        .collect();
    let plot = Plot {
        trails: &[],
        config: &config,
        title: &file.file_stem().unwrap_or_default().to_string_lossy(),
        summary: &format!("recorded; {} from {}", extent(&story), start_time(recording, &story)),
        goals: &goals,
        from_the_start: recording.first_part == 1,
        start,
        series: &series,
        approaches: &approaches,
    };
    sheet.write(|file| file.write_all(plot.svg().as_bytes()).and_then(|()| file.flush()))?;
    Ok(story)
}

fn extent(story: &Story) -> String {
    format!("{} in {}", plot::distance(story.distance), plot::duration(story.ended - story.began))
}

fn start_time(recording: &Recording, story: &Story) -> String {
    utc(recording.about.epoch + story.began.seconds())
}

fn closest_approach(story: &Story) -> Option<f64> {
    story.passings.iter().map(|passing| passing.distance).reduce(f64::min)
}

fn describe(Difference { at, actor, channel, member, recorded, replayed }: &Difference) -> String {
    let shown = |value: &Json| {
        if value.is_null() {
            "nothing".into()
        } else {
            value.to_string().chars().take(600).collect::<String>()
        }
    };
    let what = format!("{channel} {member}");
    printable(&format!(
        "at {:.3} s {actor} decides otherwise: {} was {} and is now {}",
        at.seconds(),
        what.trim_end(),
        shown(recorded),
        shown(replayed)
    ))
}

fn print_summary(recording: &Recording, story: &Story, verdict: Option<&Verdict>) -> Result<(), Error> {
    let (about, closest) = (&recording.about, closest_approach(story));
    let part = if recording.first_part == 1 {
        String::new()
    } else {
        format!(", from part {}", recording.first_part)
    };
    let made = if about.simulated { "simulated" } else { "recorded" };
    print(printable(&format!("vehicle {}, {made} by Tideward {}{part}", about.vehicle, about.release)))?;
    let closest = closest.map(|metres| format!("; closest approach {metres:.0} m")).unwrap_or_default();
    print(format!("{} from {}{closest}", extent(story), start_time(recording, story)))?;
    let ending = match story.ending {
        Ending::Finished => "",
        Ending::Unfinished => {
            "; it was not finished: the process was killed, the disk was full, or it is still being written"
        }
        Ending::CutShort => "; the file is cut short, and this is what comes before the cut",
        Ending::Damaged(_) => "; the file is damaged, and this is what comes before the damage",
    };
    print(format!(
        "{} messages on {} channels{ending}",
        story.channels.values().sum::<u64>(),
        story.channels.len()
    ))?;
    match verdict {
        Some(verdict) => {
            let rounded = if verdict.rounded == 0 {
                String::new()
            } else {
                format!(", {} of them but for rounding", verdict.rounded)
            };
            let (decisions, steps, until) = (verdict.decisions, verdict.steps, verdict.until.seconds());
            print(format!(
                "{decisions} decisions in {steps} steps up to {until:.1} s are the same{rounded}"
            ))?;
        }
        None => {
            for (index, entry) in story.timeline.iter().enumerate() {
                if story.omitted > 0 && index == story.timeline.len() / 2 {
                    print(format!("({} entries are left out)", story.omitted))?;
                }
                print(format!(
                    "{:8.1} s  {:<11}  {}",
                    entry.at.seconds(),
                    entry.kind,
                    printable(&entry.text)
                ))?;
            }
        }
    }
    Ok(())
}

fn summary_json(recording: &Recording, story: &Story, verdict: Option<&Verdict>) -> Json {
    let about = &recording.about;
    let ending = match story.ending {
        Ending::Finished => "finished",
        Ending::Unfinished => "unfinished",
        Ending::CutShort => "cut",
        Ending::Damaged(_) => "damaged",
    };
    let entries = story.timeline.iter();
    let timeline =
        entries.map(|it| json!({ "t": hundredths(it.at.seconds()), "kind": it.kind, "text": it.text }));
    let verification = verdict.map(|verdict| {
        let difference = verdict.difference.as_ref().map(|it| {
            json!({
                "t": it.at.seconds(), "actor": it.actor, "channel": it.channel, "member": it.member,
                "recorded": it.recorded, "replayed": it.replayed,
            })
        });
        json!({
            "until": verdict.until.seconds(), "steps": verdict.steps, "decisions": verdict.decisions,
            "rounded": verdict.rounded, "difference": difference,
        })
    });
    json!({
        "vehicle": about.vehicle, "release": about.release, "simulated": about.simulated, "part": recording.first_part,
        "start": start_time(recording, story), "seconds": hundredths(story.ended - story.began),
        "distance": hundredths(story.distance), "closest_approach": closest_approach(story).map(hundredths),
        "ending": ending, "dropped": story.dropped, "channels": story.channels,
        "config": serde_json::from_str::<Json>(&about.config).ok(), "timeline": timeline.collect::<Json>(),
        "omitted": story.omitted, "verification": verification,
    })
}
