// The list of tows, beside the one that is chosen.

import { post } from "../api.js";
import { el } from "../dom.js";
import { Poll } from "../poll.js";
import { refreshSeason, seasonChart } from "../season/chart.js";
import { store, update } from "../store.js";
import { duration, known, say } from "../words.js";
import { kilogramsOf, towDetail, towReport, when } from "./logbook-tow.js";

const PAGE = 50;
const CONFIRM_MS = 6000;
const tows = new Poll(5000);
const offPage = new Poll(5000); // a chosen tow that is not on this page of the list
const view = {
  pages: [], // for each page gone back, the tow that it starts before
  chosen: null,
  reporting: false,
  charting: false,
  fromChart: false,
  confirming: null,
};

function show(changes) {
  Object.assign(view, changes);
  update();
}

addEventListener("hashchange", () => show({ reporting: false }));

function openChart() {
  refreshSeason();
  show({ charting: true });
}

export function logbookPage() {
  if (view.charting) {
    return seasonChart({
      marked: view.fromChart && view.chosen,
      onOpen: (chosen) => show({ chosen, charting: false, fromChart: true }),
      onBack: () => show({ charting: false, fromChart: false }),
    });
  }
  const before = view.pages.length ? `&before=${view.pages.at(-1)}` : "";
  const { data: list, problem } = tows.read(`/api/tows?limit=${PAGE}${before}`);
  const tow = list && chosenTow(list);
  // It stays chosen, so that a tow starting does not take away a note half written.
  view.chosen = tow?.id ?? view.chosen;
  if (tow && view.reporting) return towReport(tow, () => show({ reporting: false }));
  return el(
    "div.logbook",
    { "data-key": "logbook" },
    el(
      "section.tow-list.panel",
      startOrEnd(),
      el("div.scrolls", { id: "tows" }, list?.map(row), turners(list)),
      el(
        "div.options",
        el("button", { onclick: openChart }, say("season.open")),
        el("a.button", { href: "/api/tows/all/csv", download: true }, say("logbook.export_all")),
      ),
    ),
    tow
      ? towDetail(tow, {
          onReport: () => show({ reporting: true }),
          onChange: () => [tows, offPage].forEach((poll) => poll.refresh()),
          onChart: view.fromChart && openChart,
        })
      : el("section.panel", el("p.empty", problem ?? (list?.length === 0 && say("logbook.empty")))),
  );
}

/** At first it is the tow in progress, which an import may have pushed down the list. */
function chosenTow(list) {
  const wanted = view.chosen ?? store.state?.tow;
  const listed = list.find(({ id }) => id === wanted);
  if (listed || !known(wanted)) return listed ?? list[0];
  const { data, problem } = offPage.read(`/api/tows/${wanted}`);
  return problem ? list[0] : data;
}

function row(tow) {
  return el(
    "button.tow-row",
    { "aria-pressed": tow.id === view.chosen, onclick: () => show({ chosen: tow.id, fromChart: false }) },
    el("strong", say("logbook.tow", { number: tow.id })),
    el("strong", tow.ended_utc ? duration(tow.duration_s) : say("logbook.in_progress")),
    el("span", when(tow.started_utc)),
    el("span", tow.catch_kg > 0 && kilogramsOf(tow.catch_kg)),
    tow.imported && el("span", say("logbook.imported")),
  );
}

function turners(list) {
  const turn = (name, turned) => el("button", { onclick: () => show({ pages: turned() }) }, say(`logbook.${name}`));
  return el(
    "div.options",
    view.pages.length > 0 && turn("newer", () => view.pages.slice(0, -1)),
    list?.length === PAGE && turn("older", () => [...view.pages, list.at(-1).id]),
  );
}

/** Like an order, it takes two touches. */
function startOrEnd() {
  const action = known(store.state?.tow) ? "end" : "start";
  const asked = view.confirming === action;
  const ask = () => {
    show({ confirming: action });
    setTimeout(() => show({ confirming: null }), CONFIRM_MS);
  };
  const confirm = async () => {
    show({ confirming: null });
    if (await post(`/api/tows/${action}`, {})) show({ chosen: null, pages: [] });
    tows.refresh();
  };
  return el(
    "button",
    { id: "start-or-end", class: asked && "solid", disabled: !store.setup.may_order, onclick: asked ? confirm : ask },
    say(asked ? `logbook.confirm_${action}` : `logbook.${action}`),
  );
}
