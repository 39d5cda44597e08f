//! The report as one HTML page that needs nothing else. All text from the user's code goes through [`escaped`].

use std::collections::BTreeMap;

use tightpack_layout::tuning::NEGATIVE_CLASS;

use super::{
    Advice, plan,
    study::Place,
    text::{self, GUARD, MEMBER_HEADS, RUN_HEADS, bytes},
};
use crate::search::{format::Format, observed::Observed};

/// The size of a member's chart, and the height of its bars.
const CHART: (f64, f64, f64) = (260.0, 46.0, 32.0);
/// How many powers of two a chart shows beyond the values, at most.
const MAX_BEYOND: i32 = 24;

fn escaped(text: &str) -> String {
    text.chars()
        .map(|it| if "&<>\"'".contains(it) { format!("&#{};", it as u32) } else { it.into() })
        .collect()
}

/// The rows are HTML.
fn table(heads: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let heads = String::from_iter(heads.iter().map(|it| format!("<th>{it}</th>")));
    let cell = |it: String| format!("<td{}>{it}</td>", if it.len() < 18 { " class=short" } else { "" });
    let rows = String::from_iter(
        rows.into_iter().map(|row| format!("<tr>{}</tr>\n", String::from_iter(row.into_iter().map(cell)))),
    );
    format!("<div class=scroll><table>\n<tr>{heads}</tr>\n{rows}</table></div>\n")
}

fn list(lines: &[String]) -> String {
    format!("<ul>{}</ul>", String::from_iter(lines.iter().map(|it| format!("<li>{}</li>", escaped(it)))))
}

/// The sampled stores for each power of two that a member has held, and the powers that its format covers.
fn magnitudes(advice: &Advice, place: Place) -> (BTreeMap<i32, u64>, Option<(i32, i32)>) {
    let (field, format) = (advice.study.field(place), advice.plan.format(place));
    if let Some(real) = plan::real(&advice.study, place) {
        return (
            real.binades.iter().map(|(&at, it)| (at, it.samples)).collect(),
            format.and_then(|it| it.reach(real.scalar)),
        );
    }
    let mut held = BTreeMap::new();
    for (class, row) in Observed::merged(&field.seen).0 {
        *held.entry(((class % NEGATIVE_CLASS) as i32 - 1).max(0)).or_default() += row.samples;
    }
    let Some(Format::Range { min, max, .. }) = format else { return (held, None) };
    (held, Some((0, max.max(-min).max(1).ilog2() as i32 + 1)))
}

fn chart(advice: &Advice, place: Place) -> Option<String> {
    let ((held, range), (width, height, tall)) = (magnitudes(advice, place), CHART);
    let (least, greatest) = (*held.keys().next()?, held.keys().next_back()? + 1);
    let (low, high) = range.unwrap_or((least, greatest));
    let (from, to) =
        (low.clamp(least - MAX_BEYOND, least) - 1, high.clamp(greatest, greatest + MAX_BEYOND) + 1);
    let x = |power: i32| f64::from(power.clamp(from, to) - from) / f64::from(to - from) * width;
    let most = held.values().copied().max()?.max(1) as f64;
    let mut shapes = String::from_iter(range.map(|_| {
        format!("<rect class=range x={:.1} width={:.1} height={tall}><title>the format holds 2^{low} to 2^{high}</title></rect>", x(low), x(high) - x(low))
    }));
    for (&power, &samples) in &held {
        let (bar, step) =
            (2.0 + (tall - 4.0) * samples as f64 / most, (x(power + 1) - x(power) - 0.5).max(1.0));
        shapes += &format!(
            "<rect class=held x={:.1} y={:.1} width={step:.1} height={bar:.1} />",
            x(power),
            tall - bar
        );
    }
    for (power, anchor) in [(from, "start"), (to, "end")] {
        shapes += &format!(
            "<text x={:.0} y={} text-anchor={anchor}>{:.0e}</text>",
            x(power),
            height - 2.0,
            2f64.powi(power.clamp(-1074, 1023))
        );
    }
    Some(format!(
        "<svg width={width} height={height} role=img aria-label='magnitudes from 2^{least} to 2^{greatest}'>{shapes}</svg>"
    ))
}

/// A strip with each member at its bits. All strips of a record have one scale, and a member keeps its colour.
fn strip(
    advice: &Advice,
    record: usize,
    label: &str,
    size: u64,
    parts: impl Iterator<Item = (String, u64, u64)>,
) -> String {
    let (own, percent) =
        (&advice.study.records[record], |part: u64, whole: u64| 100.0 * part as f64 / whole.max(1) as f64);
    let span = |(name, start, bits): (String, u64, u64)| {
        let (hue, name) =
            (own.fields.iter().position(|it| it.name == name).unwrap_or(0) * 47 % 360, escaped(&name));
        let (left, width) = (percent(start, 8 * size), percent(bits, 8 * size));
        format!(
            "<span style='left:{left:.2}%;width:{width:.2}%;background:hsl({hue} 60% 80%)' title='{name}: {bits} bits'>{name}</span>"
        )
    };
    let (width, spans) = (percent(size, own.size).min(100.0), String::from_iter(parts.map(span)));
    format!("<small>{label}: {size} bytes</small><div class=layout style='width:{width:.2}%'>{spans}</div>\n")
}

fn layouts(advice: &Advice, record: usize) -> String {
    let own = &advice.study.records[record];
    let before = strip(
        advice,
        record,
        "Before",
        own.size,
        own.fields.iter().map(|it| (it.name.clone(), 8 * it.offset, 8 * it.size)),
    );
    let Some((patched, sizes)) = advice.patched(record).and_then(|it| Some((&it.record, it.sizes.as_ref()?)))
    else {
        return before;
    };
    let plain = sizes.plain.iter().map(|it| (it.name.clone(), 8 * it.offset, 8 * it.size));
    let packed = patched.members().enumerate().map(|(index, member)| {
        let place = patched.placement(index);
        (
            member.name.into(),
            8 * (sizes.storage_offset + place.group_start.0) + place.offset.0,
            member.total_width().0,
        )
    });
    before + &strip(advice, record, "After", sizes.size, plain.chain(packed))
}

fn record(advice: &Advice, index: usize) -> String {
    let row = |field| {
        let mut cells =
            Vec::from(text::member(&advice.study, &advice.plan, (index, field))?.map(|it| escaped(&it)));
        cells.insert(3, chart(advice, (index, field)).unwrap_or_default());
        Some(cells)
    };
    let heads = [&MEMBER_HEADS[..3], &["magnitudes, over the format's range"], &MEMBER_HEADS[3..]].concat();
    let rows = Vec::from_iter((0..advice.study.records[index].fields.len()).filter_map(row));
    let members = if rows.is_empty() { String::new() } else { table(&heads, rows) };
    format!("<h2>{}</h2>\n{}{members}", escaped(&advice.title(index)), layouts(advice, index))
}

pub fn render(advice: &Advice) -> String {
    let study = &advice.study;
    let holder = |(name, held): (String, u64)| {
        let bar = format!(
            "<div style='width:22rem'><div class=bar style='width:{:.1}%'></div></div>",
            advice.share(held)
        );
        vec![escaped(&name), bytes(held), format!("{:.0}%", advice.share(held)), bar]
    };
    let mut body =
        format!("<p class=verdict>{}</p>\n<p class=note>{}</p>\n", advice.verdict(), advice.method());
    body += &table(&RUN_HEADS, advice.runs().into_iter().map(|row| row.map(|it| escaped(&it)).into()));
    body += &format!(
        "<h2>Memory at the peak</h2>\n{}",
        table(&["held by", "bytes", "share", ""], advice.holders().into_iter().map(holder))
    );
    body.extend(
        (0..study.records.len())
            .filter(|&it| study.records[it].obstacles.is_empty())
            .map(|it| record(advice, it)),
    );
    body += &format!("<p class=note>{GUARD}</p>\n");
    body.extend(
        text::obstacles(study)
            .into_iter()
            .map(|(name, lines)| format!("<h2>Left out: {}</h2>\n{}", escaped(&name), list(lines))),
    );
    body.extend(
        Some(text::caveats(study))
            .filter(|it| !it.is_empty())
            .map(|it| format!("<h2>{}</h2>\n{}", text::CAVEATS, list(&it))),
    );
    format!(
        "<!DOCTYPE html>\n<html lang=en>\n<meta charset=utf-8>\n<meta name=viewport content='width=device-width'>\n\
         <title>tightpack advise</title>\n<style>\n{}</style>\n<h1>What to pack</h1>\n{body}</html>\n",
        include_str!("page.css")
    )
}
