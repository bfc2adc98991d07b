// Each affected vertiport's pads and landings against their capacity: in words at the chosen time, and as a chart over time.

const PARTS = ["outage", "planned", "held", "diverted"];
const inUse = (usage, step) => PARTS.reduce((sum, part) => sum + usage[part][step], 0);
const among = (places, usage) => places.some(({ port, ofLandings }) => port === usage.port && ofLandings === usage.ofLandings);
// Aircraft may stand at a closed vertiport in any number.
const isExempt = (usage) => !usage.ofLandings && state.row.closed.includes(usage.port);
const stepAt = (usage, time) => rank(usage.time, time) - 1;

/** Per pixel, the busiest step that touches it, so that no peak is lost; -1 where nothing is known. */
function busiest(time, load, width) {
  const { since, until } = state.detail;
  const [from, to] = [Math.max(since, state.from), Math.min(until - 1, state.to)];
  const columns = new Array(Math.floor(width)).fill(-1);
  if (from > to) return columns;
  for (let step = rank(time, from) - 1; time[step] <= to; step++) {
    const left = clamp(Math.floor(toPixel(Math.max(time[step], from), width)), 0, columns.length - 1);
    const right = clamp(Math.ceil(toPixel(Math.min(time[step + 1] ?? to, to), width)), left + 1, columns.length);
    for (let x = left; x < right; x++) {
      if (columns[x] < 0 || load(step) > load(columns[x])) columns[x] = step;
    }
  }
  return columns;
}

/** Marks under a chart for the times that have no plan. */
const underlines = (width, floor) =>
  ["undecided", "unsafe"].map((kind) => path(kind, bars(state.row[kind], width, floor + 1, 5)));

/** Under each chart against closure time, since an axis of bare times reads as the time of day. */
function closureTimeLabel(width, y) {
  const texts = [`Time at which ${state.row.closing}`, "Time at which the closure begins"];
  const text = texts.find((one) => textWidth(one, "italic 11.5px") < width) ?? "Closure time";
  return svg("text", { class: "axis-title", x: width / 2, y, "text-anchor": "middle" }, text);
}

function padChart(usage, width, ticks) {
  const [top, floor] = [10, data.infeasible ? 150 : 66];
  const columns = busiest(usage.time, (step) => inUse(usage, step), width);
  const most = Math.max(usage.capacity, 1, ...columns.map((step) => (step < 0 ? 0 : inUse(usage, step))));
  const y = (pads) => Math.round(floor - (pads / most) * (floor - top));
  const shapes = { unknown: "", outage: "", planned: "", held: "", diverted: "", excess: "" };
  for (let left = 0, right = 0; left < columns.length; left = right) {
    const step = columns[left];
    while (columns[right] === step) right++;
    const box = (low, high) => `M${left} ${y(low)}H${right}V${y(high)}H${left}z`;
    if (step < 0) shapes.unknown += box(0, most);
    let below = 0;
    for (const part of step < 0 ? [] : PARTS) shapes[part] += box(below, (below += usage[part][step]));
    if (below > usage.capacity && !isExempt(usage)) shapes.excess += box(usage.capacity, below);
  }
  const chart = svg(
    "svg",
    { height: floor + (data.infeasible ? 22 : 36), "aria-hidden": true },
    Object.entries(shapes).map(([kind, d]) => path(kind, d)),
    path("capacity", `M0 ${y(usage.capacity) + 0.5}H${width}`),
    path("base", `M0 ${floor + 0.5}H${width}`),
    underlines(width, floor),
    cursor(width, floor),
    tickLabels(ticks, width, floor + 19),
    !data.infeasible && closureTimeLabel(width, floor + 33),
  );
  chart.onclick = (event) => choose(state.index, timeUnder(event, chart, state.row));
  return chart;
}

function padWords(usage, short) {
  const name = html("b", {}, `${data.ports[usage.port].name}:`);
  const limit = usage.ofLandings
    ? `${count(usage.capacity, "landing")} in ${data.ports[usage.port].window} min`
    : count(usage.capacity, "pad");
  if (!hasDetail()) return html("p", {}, html("span", {}, name, ` ${limit}`));
  const step = stepAt(usage, state.time);
  const total = inUse(usage, step);
  const verdict = among(short, usage)
    ? html(
        "b",
        { class: "short" },
        total > usage.capacity ? ` ▲ ${number(total - usage.capacity)} short` : " ▲ too few for diversions",
      )
    : isExempt(usage)
      ? " left, checked only if one diverts here"
      : total === usage.capacity && ", full";
  const words = { planned: "as planned", held: "held", diverted: "diverted" };
  const out = usage.outage[step];
  const load = ` ${number(total - out)} ${usage.ofLandings ? "of" : "aircraft on"} ${limit}${out ? ` (${number(out)} out of use)` : ""}`;
  const parts = Object.keys(words)
    .filter((part) => usage[part][step])
    .map((part) => `${number(usage[part][step])} ${words[part]}`);
  return html(
    "p",
    {},
    html("span", {}, name, load, verdict),
    !data.infeasible && html("span", { class: "note" }, parts.join(" + ")),
  );
}

/** The pads and landings that are known to be short at the chosen time. */
function shortPlaces() {
  if (!around(state.row.unsafe, state.time)) return [];
  const reason = reasonFor(state.row, state.time);
  // With recovery, a vertiport that overflows while nothing is grounded need not be the cause.
  const over = (hasDetail() && !data.recover ? state.detail.usage : []).filter(
    (usage) => inUse(usage, stepAt(usage, state.time)) > usage.capacity && !isExempt(usage),
  );
  return [...(reason?.time === state.time ? reason.short : []), ...over];
}

function drawPads(short) {
  const { detail } = state;
  if (!detail) return put($("pads"), note("Left out for this row, to keep the file small."));
  if (!detail.usage.length && data.infeasible) return put($("pads"), note("This vertiport has unlimited pads."));
  if (!detail.usage.length)
    return put($("pads"), note("This closure sends no aircraft to a vertiport with limited pads" + (data.rated ? " or landings." : ".")));
  const width = widthOf($("pads"));
  const ticks = axisTicks(width);
  const meaning = data.infeasible
    ? `Aircraft booked with nothing closed. ${state.row.barred ? "Barred take-offs and landings" : "Overloads"} are underlined.`
    : "Held includes those parked by a " +
      (data.recover
        ? "cancellation or by grounding. Times with no plan are underlined; there nobody is grounded or diverted."
        : "cancellation. Unsafe times are underlined; they have no plan, so their diversions are not counted.");
  // Those short at the row's worst time come first, and stay there as the time changes.
  const worst = reasonFor(state.row, state.row.focus)?.short ?? [];
  const ports = [...detail.usage].sort((a, b) => among(worst, b) - among(worst, a));
  const partial = detail.since > data.start || detail.until <= data.end;
  put(
    $("pads"),
    partial &&
      html(
        "p",
        { class: "caution" },
        `To keep the file small, this row has detail only ${span([detail.since, detail.until])}.`,
      ),
    ports.map((usage) => html("div", { class: "port" }, padWords(usage, short), padChart(usage, width, ticks))),
    note(meaning),
    ports.some((usage) => usage.ofLandings) &&
      note(
        data.infeasible
          ? "A landing is booked from its earliest time until one window after its latest."
          : "Landings are those of the busiest window in which a diversion may land.",
      ),
  );
}
