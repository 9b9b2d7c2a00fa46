//! `decode` and `encode`. A line that cannot be converted is reported with its number, and the rest go on.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, StdoutLock, Write};
use std::path::PathBuf;

use encoding_rs_io::DecodeReaderBytesBuilder;
use serde::Deserialize;
use serde_json::{Value as Json, json};
use tideward_core::text::InputError;
use tideward_model::{Encoding, Topic};
use tideward_sensors::{Decoder, Fault, Lines};

use super::{ccl, json_input, sample_json, stanag};
use crate::error::Error;
use crate::logging::say;

/// Room for a 3.0.1 command with the longest waypoint list.
const LINE_LIMIT: usize = 32 << 20;

#[derive(clap::Args)]
pub(crate) struct DecodeArguments {
    format: Decodable,
    /// Standard input by default
    file: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Decodable {
    /// {"topic", "hex"} and optionally "encoding", to {"topic", "value"}
    Umaa,
    /// NMEA 0183 and AIS sentences, to an object for each whole message
    Nmea,
    /// {"hex"} of an AUSI CCL frame, to its messages
    Ccl,
    /// {"hex"} of STANAG 4586, to its message in engineering units
    Stanag,
}

#[derive(clap::Args)]
pub(crate) struct EncodeArguments {
    format: Encodable,
    /// Standard input by default
    file: Option<PathBuf>,
    /// xcdr2, xcdr2-appendable, xcdr1 or xcdr1-connext
    #[arg(long, default_value_t)]
    encoding: Encoding,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Encodable {
    /// {"topic", "value"} to {"topic", "hex"}
    Umaa,
    /// What `decode ccl` prints, to {"hex"}
    Ccl,
    /// What `decode stanag` prints, to {"hex"}
    Stanag,
}

pub(crate) fn decode(DecodeArguments { format, file }: DecodeArguments) -> Result<(), Error> {
    let (input, mut output) = open(file)?;
    match format {
        Decodable::Umaa => json_lines(input, &mut output, decode_umaa),
        Decodable::Nmea => sentences(input, &mut output),
        Decodable::Ccl => json_lines(input, &mut output, ccl::decode),
        Decodable::Stanag => json_lines(input, &mut output, stanag::decode),
    }?;
    output.finish()
}

pub(crate) fn encode(EncodeArguments { format, file, encoding }: EncodeArguments) -> Result<(), Error> {
    let (input, mut output) = open(file)?;
    match format {
        Encodable::Umaa => json_lines(input, &mut output, |line| encode_umaa(line, encoding)),
        Encodable::Ccl => json_lines(input, &mut output, ccl::encode),
        Encodable::Stanag => json_lines(input, &mut output, stanag::encode),
    }?;
    output.finish()
}

pub(super) type Converted = Result<Json, Box<dyn std::error::Error>>;

fn decode_umaa(line: &[u8]) -> Converted {
    #[derive(Deserialize)]
    struct Line {
        topic: String,
        hex: String,
        encoding: Option<String>,
    }
    let Line { topic, mut hex, encoding } = serde_json::from_slice(line)?;
    let (topic, encoding) =
        (Topic::find(&topic)?, encoding.map(|name| name.parse::<Encoding>()).transpose()?);
    hex.retain(|character| !character.is_whitespace());
    let sample = hex::decode(hex).map_err(|error| format!("hex: {error}"))?;
    let value = topic.decode(&sample, encoding)?;
    if let Some(encoding) = encoding.filter(|encoding| encoding.header() != [sample[0], sample[1] | 1]) {
        return Err(format!("its header is not that of {encoding}").into());
    }
    topic.kind.check_form(&value)?;
    Ok(sample_json(topic, &value))
}

fn encode_umaa(line: &[u8], encoding: Encoding) -> Converted {
    #[derive(Deserialize)]
    struct Line {
        topic: String,
        value: Json,
    }
    let Line { topic, value } = serde_json::from_slice(line)?;
    let topic = Topic::find(&topic)?;
    Ok(
        json!({ "topic": topic.name, "hex": hex::encode(topic.encode(&topic.kind.from_json(&value)?, encoding)) }),
    )
}

struct Output {
    source: String,
    lines: BufWriter<StdoutLock<'static>>,
    refused: usize,
}

fn open(file: Option<PathBuf>) -> Result<(Box<dyn Read>, Output), InputError> {
    let (input, source): (Box<dyn Read>, _) = match file.filter(|path| path.as_os_str() != "-") {
        Some(path) => {
            let file = File::open(&path)
                .map_err(|error| InputError::new(path.display(), format!("cannot open it: {error}")))?;
            (Box::new(file), path.display().to_string())
        }
        None => (Box::new(io::stdin()), "standard input".into()),
    };
    Ok((input, Output { source, lines: BufWriter::new(io::stdout().lock()), refused: 0 }))
}

impl Output {
    fn put(
        &mut self,
        number: usize,
        converted: Result<impl serde::Serialize, impl Display>,
    ) -> io::Result<()> {
        match converted {
            Ok(message) => writeln!(self.lines, "{}", serde_json::to_string(&message)?),
            Err(cause) => {
                self.refused += 1;
                say(format_args!("{}", InputError::new(&self.source, cause).at(format!("line {number}"))));
                Ok(())
            }
        }
    }

    fn unreadable(&self, error: io::Error) -> InputError {
        InputError::new(&self.source, format!("cannot read it: {error}"))
    }

    fn finish(mut self) -> Result<(), Error> {
        self.lines.flush()?;
        match self.refused {
            0 => Ok(()),
            refused => {
                Err(InputError::new(self.source, format!("lines that could not be converted: {refused}"))
                    .into())
            }
        }
    }
}

fn json_lines(
    input: Box<dyn Read>,
    output: &mut Output,
    convert: impl Fn(&[u8]) -> Converted,
) -> Result<(), Error> {
    let mut input =
        BufReader::new(DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(input));
    let mut number = 0;
    loop {
        let mut line = Vec::new();
        if input
            .by_ref()
            .take(LINE_LIMIT as u64)
            .read_until(b'\n', &mut line)
            .map_err(|error| output.unreadable(error))?
            == 0
        {
            break;
        }
        if line.len() == LINE_LIMIT && !line.ends_with(b"\n") {
            number += 1;
            output.put(
                number,
                Converted::Err(format!("it is longer than the limit of {} MB", LINE_LIMIT >> 20).into()),
            )?;
            input.skip_until(b'\n').map_err(|error| output.unreadable(error))?;
            continue;
        }
        // A file with lone carriage returns for line ends comes as one line.
        for part in line.trim_ascii_end().split(|byte| *byte == b'\r') {
            number += 1;
            if !part.trim_ascii().is_empty() {
                output.put(number, convert(part).map_err(|error| json_input::in_line(part, &*error)))?;
            }
        }
        if input.buffer().is_empty() {
            output.lines.flush()?;
        }
    }
    Ok(())
}

fn sentences(mut input: Box<dyn Read>, output: &mut Output) -> Result<(), Error> {
    let (mut lines, mut decoder, mut chunk) = (Lines::default(), Decoder::default(), vec![0; 1 << 16]);
    loop {
        let length = input.read(&mut chunk).map_err(|error| output.unreadable(error))?;
        let mut decoded = Vec::new();
        let each = |number, line: Result<&[u8], Fault>| {
            decoded.push((number, line.and_then(|line| decoder.line(line))))
        };
        if length == 0 {
            lines.finish(each)
        } else {
            lines.push(&chunk[..length], each)
        }
        for (number, message) in decoded {
            message.transpose().map_or(Ok(()), |message| output.put(number, message))?;
        }
        output.lines.flush()?;
        if length == 0 {
            return Ok(());
        }
    }
}
