// Each aircraft's day before and after a replan.

const FIRST_ROWS = 20;
const KEYS = [
  ["delay", "after", "Delayed, in minutes"],
  ["cancel", "before", "Cancelled"],
  ["swap", "after", "Taken over"],
  ["swap", "before", "Given up"],
  ["ferry", "after", "Ferry"],
  ["divert", "after", "Diverted"],
  ["hold", "after", "Held"],
];

/** From the first to the last of these times, with a margin; null if there are none. */
function viewOf(times) {
  if (!times.length) return null;
  const [from, to] = [times.reduce((a, b) => Math.min(a, b)), times.reduce((a, b) => Math.max(a, b))];
  const margin = Math.max((to - from) / 25, 5 * MINUTE);
  return { from: Math.max(from - margin, 0), to: to + margin };
}

/** The whole day, and the stretch where flights lose something. Swaps and ferries may trail on until night. */
function viewsOf(flights, changes) {
  const times = (some) => some.flatMap(tripsOf).flatMap((trip) => [trip.start, trip.end]);
  const whole = viewOf([...times(flights), ...(changes.now === null ? [] : [changes.now])]) ?? { from: 0, to: HOUR };
  const changed = flights.filter((flight) => flight.kinds.length && !flight.reported);
  const losing = changed.filter((flight) => flight.before && !onlySwaps(flight));
  const close = viewOf(times(losing.length ? losing : changed));
  if (!close) return [whole, whole];
  const spare = Math.max(2 * HOUR - (close.to - close.from), 0) / 2;
  return [whole, { from: Math.max(close.from - spare, whole.from), to: Math.min(close.to + spare, whole.to) }];
}

function daysLegend(flights) {
  const kinds = new Set(flights.flatMap((flight) => flight.kinds));
  const key = (some, side, text) => html("li", {}, svg("svg", { width: 26, height: 16 }, tripMark(some, side, 6, 21, 2)), text);
  const used = KEYS.filter(([kind]) => kinds.has(kind));
  return html("ul", { class: "legend" }, key([], "after", kinds.size ? "Unchanged" : "Flight"), used.map(([kind, ...rest]) => key([kind], ...rest)));
}

function daysAxis(frame) {
  const label = (kind, x, text) => {
    const half = textWidth(text, "600 11.5px") / 2;
    return caption(kind, clamp(x, half, frame.width - half), kind === "hour" ? 27 : 12, text);
  };
  const hours = frame.ticks.map(([time, text]) => label("hour", frame.x(time), text));
  const now = frame.now === null ? [] : [label("hour present", frame.now, frame.nowLabel), path("tip", `M${frame.now - 4} 30h8l-4 6z`)];
  return svg("svg", { class: "lanes", height: 36 }, hours, now);
}

/** A band for each vertiport that is shut in view, named inside if there is room, and else beside it. */
function shutdownBands(frame, nameOf) {
  return [...new Set(frame.shutdowns.map(([port]) => port))].map((port) => {
    const own = frame.shutdowns.filter(([other]) => other === port);
    const name = nameOf(port).includes(port) ? nameOf(port) : `${nameOf(port)} (${port})`;
    const [[, left, right, when]] = own;
    const texts = own.length > 1 ? [] : [`${name} shut ${when}`, `${port} shut ${when}`];
    const fits = (room) => texts.find((text) => textWidth(text, "600 11.5px") + 12 < room);
    const [inside, after, before] = [fits(right - left), fits(frame.width - right), fits(left)];
    const text = inside ?? after ?? before ?? `${port} shut`;
    const width = textWidth(text, "600 11.5px");
    const x = inside ? left + 6 : after ? right + 6 : before ? left - 6 - width : Math.min(left + 6, frame.width - width);
    const bands = own.map(([, from, to]) => box("band", from, 2, to - from, 20));
    return laneStrip(24, frame, `${name} shut`, bands, caption("shut-label", x, 16, text));
  });
}

/**
 * Draws into `root`, which must be displayed. `given` and `changes` are from days.py, and neither is altered.
 * `names` maps a vertiport's id to its name. Rows beyond `firstRows` are folded.
 * Returns a function that draws again, for a new width.
 */
function drawDays(root, given, changes, names, firstRows = FIRST_ROWS) {
  const nameOf = (id) => names.get(id) ?? id;
  const flights = flightsOf(given, changes);
  const rows = rowsOf(flights, given.places);
  const [whole, close] = viewsOf(flights, changes);
  let [view, chosen] = [close, null];

  const [changed, unchanged] = [rows.filter((row) => row.changed.length), rows.filter((row) => !row.changed.length)];
  const leading = changed.length && changes.replanned ? changed : rows;
  const shown = leading.length > firstRows + 4 ? firstRows : leading.length;
  const folds = [
    [leading.slice(shown), leading === changed ? "More with changes" : "The others"],
    [leading === changed ? unchanged : [], "Unchanged"],
  ].filter(([some]) => some.length).map(([some, title]) => {
    const aircraft = some.filter((row) => row.named).length;
    const loose = some.reduce((sum, row) => sum + (row.named ? 0 : row.before.length), 0);
    const sizes = [aircraft && `${number(aircraft)} aircraft`, loose && `${count(loose, "flight")} with no aircraft`];
    const body = html("div");
    const node = html("details", {}, html("summary", {}, `${title}: ${sizes.filter(Boolean).join(" and ")}`), body);
    node.addEventListener("toggle", draw);
    return { some, body, node };
  });

  const line = (kind, name, picture) => html("div", { class: `day ${kind}` }, html("div", { class: "who" }, name), picture);
  const [axis, top, readout] = [line("times", [], html("div")), html("div"), html("p", { class: "picked", role: "status" })];

  function rowNode(row, frame) {
    const unseen = row.changed.filter((flight) => !tripsOf(flight).some(frame.shows)).length;
    const joined = (text) => text.replaceAll(" ", "\u00a0");
    const summary = rowSummary(row).map(joined).join(", ") + (unseen ? ` (${joined(`${number(unseen)} out of view`)})` : "");
    const name = [html("b", { title: row.name }, row.name), html("small", {}, summary)];
    const node = line(row.changed.length ? "changed" : "same", name, rowPicture(row, frame));
    node.lastChild.before(html("div", { class: "sides" }, row.changed.length ? ["before", "after"].map((side) => html("span", {}, side)) : []));
    return node;
  }

  function draw() {
    const width = widthOf(axis.lastChild);
    const x = (time) => Math.round(((time - view.from) / (view.to - view.from)) * width * 10) / 10;
    const shows = ({ start, end }) => end >= view.from && start <= view.to;
    const shutdowns = changes.shutdowns
      .filter(([, start, end]) => shows({ start, end: end ?? Infinity }))
      .map(([port, start, end]) => {
        const when = end === null ? `from ${format(start)}` : `${format(start)}–${format(end)}`;
        return [port, Math.max(x(start), 0), Math.min(x(end ?? view.to), width), when];
      });
    const showsNow = changes.now !== null && shows({ start: changes.now, end: changes.now });
    const frame = {
      width, x, shows, shutdowns, chosen,
      ticks: axisTicks(width, view),
      now: showsNow ? x(changes.now) : null,
      nowLabel: showsNow && `now ${format(changes.now)}`,
      sentence: (flight) => flightSentence(flight, nameOf),
    };
    put(axis.lastChild, daysAxis(frame));
    for (const [node, preset] of presets) node.setAttribute("aria-pressed", preset === view);
    const bands = shutdownBands(frame, nameOf).map((band) => line("shutdown", [], band));
    put(top, bands, leading.slice(0, shown).map((row) => rowNode(row, frame)));
    for (const { some, body, node } of folds) put(body, node.open ? some.map((row) => rowNode(row, frame)) : []);
  }

  /** Scales the view about its middle, and moves it by a share of its length. */
  function move(scale, shift) {
    const all = whole.to - whole.from;
    const length = Math.round(clamp((view.to - view.from) * scale, Math.min(10 * MINUTE, all), all));
    const from = Math.round(clamp((view.from + view.to) / 2 + (shift - 0.5) * length, whole.from, whole.to - length));
    return { from, to: from + length };
  }

  const button = (text, label, next) => {
    const node = html("button", { type: "button", "aria-label": label }, text);
    node.addEventListener("click", () => {
      view = next();
      draw();
    });
    return node;
  };
  const presets = [...(changed.length ? [["Changes", close]] : []), ["Whole day", whole]].map(([text, preset]) => [
    button(text, text, () => preset),
    preset,
  ]);
  const buttons = [
    ...presets.map(([node]) => node),
    button("−", "Zoom out", () => move(2, 0)),
    button("+", "Zoom in", () => move(0.5, 0)),
    button("←", "Earlier", () => move(1, -0.5)),
    button("→", "Later", () => move(1, 0.5)),
  ];

  const chart = html("div", { class: "chart" }, html("div", { class: "head" }, axis), top, folds.map((fold) => fold.node), readout);
  chart.addEventListener("click", ({ target }) => {
    chosen = target.closest(".trip")?.dataset.flight ?? null;
    for (const mark of chart.querySelectorAll(".trip")) mark.classList.toggle("chosen", mark.dataset.flight === chosen);
    put(readout, target.closest(".trip")?.textContent);
  });
  root.classList.add("days");
  put(
    root,
    html("div", { class: "heading" }, daysLegend(flights), html("div", { class: "buttons screen" }, buttons)),
    chart,
    note("A bar runs from departure to landing, at the longest travel time.",
      rows.some((row) => row.named) && " Between bars is where the aircraft stands.",
      html("span", { class: "screen" }, " Choose a bar for its details.")),
  );
  draw();
  return draw;
}
