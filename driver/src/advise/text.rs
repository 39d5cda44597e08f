//! The words and the tables of the report. The page has the same ones.

use super::{
    Advice, integer,
    plan::{self, Basis, Plan},
    study::{Place, Study, nearest},
};
use crate::{
    report::Reported,
    search::{
        format::{Scalar, Style, spell},
        observed::Observed,
        shell::Usage,
    },
    table,
};

pub const MEMBER_HEADS: [&str; 6] = ["member", "type", "holds", "bits", "format", "rests on"];
pub const RUN_HEADS: [&str; 4] = ["test", "peak memory", "run time", "observing took"];
pub const GUARD: &str = "Each range, sign and enum rests on observation alone: another input may leave it, and an ordinary build then stores \
    another value without a word. A checked build stops there (-ftightpack-check, or a debug build in Rust), so run new kinds of input with one. \
    No build notices lost precision: a longer run with smaller steps may need more bits than the tests.";
pub const CAVEATS: &str = "What the tests do not show";
/// The lines of a test's output that are listed.
const MAX_PASSED_OVER: usize = 6;

pub fn bytes(count: u64) -> String {
    match count {
        ..10_000 => format!("{count} B"),
        10_000..1_000_000 => format!("{:.0} kB", count as f64 / 1e3),
        1_000_000..1_000_000_000 => format!("{:.1} MB", count as f64 / 1e6),
        _ => format!("{:.2} GB", count as f64 / 1e9),
    }
}

fn short(value: f64) -> String {
    if value == 0.0 || (0.01..1e4).contains(&value.abs()) {
        format!("{}", (value * 1e3).round() / 1e3)
    } else {
        format!("{value:.1e}")
    }
}

/// What a member has held.
pub fn holds(study: &Study, place: Place) -> String {
    let field = study.field(place);
    let mut words = Vec::new();
    if let Some(real) = plan::real(study, place) {
        words.extend(
            (real.least <= real.greatest)
                .then(|| format!("{} to {}", short(real.least), short(real.greatest))),
        );
        words.extend(real.has_special.then(|| "not finite".into()));
        words.extend(real.sentinel_bits().map(|_| "a sentinel".into()));
        words.extend(real.accumulates.then(|| "accumulates".into()));
    } else if let Some((scalar @ Scalar::Integer { .. }, _)) = field.elements()
        && let Some(it) = integer::extent(scalar, &Observed::merged(&field.seen))
    {
        words.push(format!("{} to {}", it.least, it.greatest));
        words.extend(it.sentinel.map(|it| format!("also {it}")));
    }
    words.join(", ")
}

/// One row of a record's table. Nothing for a field that is left out, or is no number.
pub fn member(study: &Study, plan: &Plan, place: Place) -> Option<[String; 6]> {
    let (field, choice) = (study.field(place), plan.choices.get(&place)?);
    let scalar = field.elements()?.0;
    let format = match choice.format {
        None => "plain".into(),
        Some(_) if matches!(choice.basis, Basis::Kept(_)) => "all its bits, without padding".into(),
        Some(it) => spell(&nearest(it, false), Style::Bare),
    };
    let basis = match choice.basis {
        Basis::Type => "its type".into(),
        Basis::Observation => "observation alone".into(),
        Basis::Tests(bits) => format!("tests at {bits} bits; observed range"),
        Basis::Kept(why) => why.into(),
    };
    let bits = format!("{} -> {}", 8 * scalar.size(), plan.width(study, place).unwrap_or(8 * scalar.size()));
    Some([field.name.clone(), field.ty.clone(), holds(study, place), bits, format, basis])
}

/// The records and members that cannot be packed, each with the lines in the way.
pub fn obstacles(study: &Study) -> Vec<(String, &[String])> {
    let of_record = |(index, record): (usize, &'_ super::study::Record)| {
        let fields = (0..record.fields.len())
            .map(move |field| (study.name((index, field)), &study.field((index, field)).obstacles[..]));
        [(record.name.clone(), &study.records[index].obstacles[..])].into_iter().chain(fields)
    };
    study.records.iter().enumerate().flat_map(of_record).filter(|it| !it.1.is_empty()).collect()
}

pub fn caveats(study: &Study) -> Vec<String> {
    let threads = "the program has threads, so each member gets bytes of its own; the elements of one array still share theirs";
    let outputs = study.tests.iter().filter_map(|it| it.reference.as_ref());
    let lines = outputs.flat_map(|it| it.passed_over().take(MAX_PASSED_OVER));
    let lines = lines
        .map(|it| format!("a number or word that varies, or measures the run, is not compared in: {it}"));
    study.has_threads.then(|| threads.into()).into_iter().chain(study.caveats.clone()).chain(lines).collect()
}

fn listed(title: &str, lines: impl IntoIterator<Item = String>) -> String {
    let text = String::from_iter(lines.into_iter().map(|it| format!("  {it}\n")));
    if text.is_empty() { text } else { format!("\n{title}\n{text}") }
}

pub fn left_out(study: &Study) -> String {
    listed(
        "Left out:",
        obstacles(study).into_iter().map(|(name, lines)| format!("{name}\n    {}", lines.join("\n    "))),
    )
}

/// Why the members stay as they are, where all do.
pub fn kept(study: &Study, plan: &Plan) -> String {
    let reasons = plan
        .choices
        .keys()
        .filter_map(|&it| Some(format!("{}: {}", study.name(it), member(study, plan, it)?[5])));
    (listed("Kept:", reasons) + &left_out(study)).trim_end().into()
}

impl Advice {
    /// A record as the patch makes it. Nothing if it has no packed members of its own.
    pub fn patched(&self, record: usize) -> Option<&Reported> {
        let own = &self.study.records[record];
        let alike = self.report.records.iter().filter(|it| own.is_called(&it.name));
        alike.max_by_key(|it| it.sizes.as_ref().is_some_and(|it| it.natural_size == own.size))
    }

    pub fn title(&self, record: usize) -> String {
        let own = &self.study.records[record];
        let size = match self.patched(record).and_then(|it| it.sizes.as_ref()) {
            Some(sizes) => format!(
                "{} -> {} bytes ({:.1} times smaller)",
                own.size,
                sizes.size,
                own.size as f64 / sizes.size as f64
            ),
            None => format!("{} -> {} bytes", own.size, self.plan.measure(&self.study, record).0),
        };
        // The census is right to a fiftieth.
        let unit = 10u64.pow(own.count.max(1).ilog10().saturating_sub(1));
        format!(
            "{} ({}): {size}, about {} of them",
            own.name,
            own.file.display(),
            (own.count + unit / 2) / unit * unit
        )
    }

    pub fn runs(&self) -> Vec<[String; 4]> {
        let study = &self.study;
        let times = |new: f64, old: f64| format!("{:.2}", new / old.max(1e-9));
        let row = |at: usize| {
            let (old, new, observed) =
                (study.plain[at], self.packed[at], [study.counted[at], study.observed[at]]);
            let seconds = |it: Usage| it.time.as_secs_f64();
            let (slowest, largest) =
                (seconds(observed[0]).max(seconds(observed[1])), observed[0].memory.max(observed[1].memory));
            [
                study.tests[at].command.display().to_string(),
                format!(
                    "{} -> {} ({})",
                    bytes(old.memory),
                    bytes(new.memory),
                    times(new.memory as f64, old.memory as f64)
                ),
                format!(
                    "{:.2} -> {:.2} s ({})",
                    seconds(old),
                    seconds(new),
                    times(seconds(new), seconds(old))
                ),
                format!(
                    "{} x the time, {} x the memory",
                    times(slowest, seconds(old)),
                    times(largest as f64, old.memory as f64)
                ),
            ]
        };
        (0..study.tests.len()).map(row).collect()
    }

    /// Whether it pays, by the test with the most memory.
    pub fn verdict(&self) -> String {
        let (old, new) =
            self.study.plain.iter().zip(&self.packed).max_by_key(|it| it.0.memory).expect("there is a test");
        let saved = 100.0 * (1.0 - new.memory as f64 / old.memory.max(1) as f64);
        let slower = 100.0 * (new.time.as_secs_f64() / old.time.as_secs_f64().max(1e-9) - 1.0);
        let memory = if saved >= 1.0 {
            format!("peak memory falls by {saved:.0}%")
        } else {
            "peak memory does not fall".into()
        };
        // A single run shows no small difference.
        let is_timed = old.time.max(new.time).as_secs_f64() >= 0.2;
        let time = match slower {
            _ if !is_timed => "the run is too short to time".into(),
            10.0.. => format!("the run takes {slower:.0}% longer"),
            ..-10.0 => format!("the run takes {:.0}% less time", -slower),
            _ => "the run takes about as long".into(),
        };
        let verdict = match saved {
            ..10.0 if !is_timed || slower > -10.0 => "Packing does not pay here",
            _ if is_timed && slower > 25.0 => "Packing pays only if memory is your limit",
            _ => "Packing pays",
        };
        format!("{verdict}: {memory}, and {time}.")
    }

    pub fn method(&self) -> String {
        let floats = plan::searched(&self.study).len();
        format!(
            "The patch has passed all tests, checked and unchecked. The search took {} trials for {floats} floats.",
            self.trials
        )
    }

    /// What holds the memory at the peak, with the rest as the last row.
    pub fn holders(&self) -> Vec<(String, u64)> {
        let shown = Vec::from_iter(
            self.study.holders.iter().filter(|it| it.1 >= self.study.peak / 1000).take(10).cloned(),
        );
        let rest = self.study.peak.saturating_sub(shown.iter().map(|it| it.1).sum());
        shown.into_iter().chain([("(plain arrays, and all else)".into(), rest)]).collect()
    }

    pub fn share(&self, held: u64) -> f64 {
        (100.0 * held as f64 / self.study.peak.max(1) as f64).min(100.0)
    }
}

pub fn render(advice: &Advice) -> String {
    let Advice { study, plan, .. } = advice;
    let holders = advice
        .holders()
        .into_iter()
        .map(|(name, held)| [name, bytes(held), format!("{:.0}%", advice.share(held))]);
    let mut text = table::render("", ["at the peak", "bytes", "share"], &Vec::from_iter(holders));
    for (index, record) in study.records.iter().enumerate().filter(|it| it.1.obstacles.is_empty()) {
        let rows = Vec::from_iter((0..record.fields.len()).filter_map(|it| member(study, plan, (index, it))));
        text += &format!("\n{}\n", advice.title(index));
        text.extend((!rows.is_empty()).then(|| table::render("  ", MEMBER_HEADS, &rows)));
    }
    text += &left_out(study);
    text += &listed(&format!("{CAVEATS}:"), caveats(study));
    text + &format!(
        "\n{}\n{}\n{GUARD}\n\n{}\n",
        table::render("", RUN_HEADS, &advice.runs()),
        advice.method(),
        advice.verdict()
    )
}
