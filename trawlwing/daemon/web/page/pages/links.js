// The health of each link, for the technician: what it carries, how often, and what was refused.

import { el } from "../dom.js";
import { Poll } from "../poll.js";
import { store } from "../store.js";
import { duration, number, say } from "../words.js";
import { isDoubted, sourceList } from "./sources.js";

const health = new Poll(1900);
const SILENT_S = 45;
const STATUSES = ["down", "faulty", "doubted", "silent", "heard"];

export function linksPage() {
  const { data: links, problem } = health.read("/api/links");
  const empty = problem ?? (links?.length === 0 && say("links.none"));
  return el(
    "div.links.scrolls",
    { "data-key": "links" },
    links && troubledFirst(links).map((link) => card(link, links)),
    empty && el("p.empty", empty),
  );
}

function statusOf({ up, problem, age_s, sources }) {
  if (!up) return "down";
  if (problem) return "faulty";
  if (sources?.some(isDoubted)) return "doubted";
  return (age_s ?? Infinity) < SILENT_S ? "heard" : "silent";
}

const troubledFirst = (links) =>
  [...links].sort((a, b) => STATUSES.indexOf(statusOf(a)) - STATUSES.indexOf(statusOf(b)));

function card(link, links) {
  const status = statusOf(link);
  const sentences = Object.entries(link.sentences ?? {}).map(([name, { rate_hz, age_s, used }]) => ({
    dim: !used || age_s >= SILENT_S,
    cells: [used ? name : say("links.unused", { name }), number(age_s < SILENT_S ? rate_hz : null, 1), duration(age_s)],
  }));
  const refusals = Object.entries(link.refusals ?? {}).map(([why, count]) => ({ cells: [refusal(why), count] }));
  return el(
    "section.link.panel",
    el(
      "div.title",
      el("h2", link.name),
      el("span.pill", { class: link.problem ? "warning" : status !== "heard" && "solid" }, say(`links.${status}`)),
    ),
    el("p.aside", [link.port, say("links.lines", { count: link.lines })].filter(Boolean).join(" · ")),
    link.problem && el("p.missing", link.problem.text),
    sourceList(link, links),
    table(["sentence", "rate", "age"], sentences),
    table(["refused", "count"], refusals),
  );
}

function refusal(why) {
  const key = `refusal.${why.replaceAll(" ", "_")}`;
  return `display.${key}` in store.setup.words ? say(key) : why;
}

function table(headings, rows) {
  if (rows.length === 0) return null;
  return el(
    "table",
    el(
      "tr",
      headings.map((heading) => el("th", say(`links.${heading}`))),
    ),
    rows.map(({ dim, cells }) =>
      el(
        "tr",
        { class: dim && "unknown" },
        cells.map((cell) => el("td", cell)),
      ),
    ),
  );
}
