// The rows against time.

const rowNodes = [...document.querySelectorAll("#rows .row")];
const stripOf = (index) => rowNodes[index].querySelector(".strip");
const THINNEST = 3;

/** Intervals as bars. Each is rounded outwards and widened, so that none in view can vanish. */
function bars(edges, width, top, height) {
  const runs = [];
  for (let i = rank(edges, state.from) & ~1; i < edges.length && edges[i] <= state.to; i += 2) {
    const left = clamp(Math.floor(toPixel(edges[i], width)), 0, width - THINNEST);
    const right = clamp(Math.ceil(toPixel(edges[i + 1], width)), left + THINNEST, width);
    if (runs.length && left <= runs.at(-1)[1]) runs.at(-1)[1] = Math.max(right, runs.at(-1)[1]);
    else runs.push([left, right]);
  }
  return runs.map(([left, right]) => `M${left} ${top}H${right}v${height}H${left}z`).join("");
}

function tickLabels(ticks, width, y) {
  return ticks.map(([time, label]) => {
    const half = textWidth(label, "11.5px") / 2;
    return svg("text", { x: clamp(toPixel(time, width), half, width - half), y, "text-anchor": "middle" }, label);
  });
}

/** The shutdowns of these vertiports, as a shade over a strip's whole height. */
function shade(ports, width) {
  return ports.map((port) => path("shut", bars(data.ports[port].shut, width, 0, 28)));
}

/** A row for each vertiport that shuts down. A stretch is labelled where there is room. */
function drawShutdowns(width, grid) {
  document.querySelectorAll(".shutdown .strip").forEach((strip, index) => {
    const port = data.shutPorts[index];
    const edges = data.ports[port].shut;
    const labels = [];
    for (let i = 0; i < edges.length; i += 2) {
      const [left, right] = [edges[i], edges[i + 1]].map((time) => clamp(toPixel(time, width), 0, width));
      const label = [`${data.ports[port].name} shut`, "shut"].find((text) => textWidth(text, "600 11.5px") + 6 < right - left);
      if (label) labels.push(svg("text", { class: "shut-label", x: (left + right) / 2, y: 18, "text-anchor": "middle" }, label));
    }
    put(strip, path("grid", grid), shade([port], width), labels);
  });
}

function drawTimeline() {
  const labels = data.rows.map((row) => (row.label === row.name ? row.name : `${row.label} ${row.name}`));
  labels.push(...data.shutPorts.map((port) => data.ports[port].name));
  const widest = Math.max(...labels.map((label) => textWidth(label, "700 15px")));
  $("timeline").style.setProperty("--name", `${clamp(widest + 4, $("overview") ? 96 : 60, widthOf($("timeline")) / 4)}px`);
  const width = widthOf($("axis"));
  const ticks = axisTicks(width);
  const unit = notation.numeric ? `, ${notation.unitName}` : notation.days && !data.datePrefix ? `, from ${dateOf(state.from)}` : "";
  const title = svg("text", { y: 11 }, (data.infeasible ? "Time" : "Closure time") + unit);
  put($("axis"), title, tickLabels(ticks, width, 30));
  const grid = ticks.map(([time]) => `M${Math.round(toPixel(time, width)) + 0.5} 0v28`).join("");
  data.rows.forEach((row, index) => {
    const unexamined = row.pooled && data.at !== null;
    put(
      stripOf(index),
      path("grid", grid),
      shade(row.ports, width),
      !unexamined && !row.barred && path(data.infeasible ? "fits" : "safe", `M0 13H${width}v2H0z`),
      path("tight", bars(row.tight, width, 10, 8)),
      path("grounding", bars(row.grounding, width, 7, 14)),
      path("undecided", bars(row.undecided, width, 4, 20)),
      path("unsafe", bars(row.unsafe, width, 4, 20)),
    );
  });
  drawShutdowns(width, grid);
  if ($("overview")) drawOverview(width);
  const whole = state.from <= data.opens && state.to === data.end;
  $("zoomed").hidden = whole;
  put($("zoomed"), `Zoomed in: only the times ${span([state.from, state.to])} are drawn.`);
}

/** How many closures are unsafe at once, which shows the bad hours where there are too many rows to read. */
function drawOverview(width) {
  const rows = data.rows.filter((row) => !row.pooled);
  const steps = rows.flatMap((row) => row.unsafe.map((time, i) => [time, i % 2 ? -1 : 1]));
  steps.sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  const columns = new Array(Math.ceil(width)).fill(0);
  let [unsafe, peak] = [0, 0];
  steps.forEach(([time, change], i) => {
    unsafe += change;
    const [from, to] = [Math.max(time, state.from), Math.min(steps[i + 1]?.[0] ?? time, state.to)];
    if (from >= to) return;
    peak = Math.max(peak, unsafe);
    for (let x = Math.floor(toPixel(from, width)); x < Math.min(toPixel(to, width), columns.length); x++)
      columns[x] = Math.max(columns[x], unsafe);
  });
  const outline = columns.map((n, x) => `V${54 - (48 * n) / Math.max(peak, 1)}H${x + 1}`).join("");
  put($("at-once"), path("at-once", `M0 54${outline}V54z`));
  put($("peak"), peak ? `Up to ${number(peak)} of ${number(rows.length)} unsafe at once` : "None unsafe");
}

function cursor(width, height) {
  const x = Math.round(toPixel(state.time, width)) + 0.5;
  return path("cursor", `M${x} 0V${height}M${x - 3.5} -1h7l-3.5 4z`);
}

function markChoice() {
  $("rows").querySelector(".cursor")?.remove();
  rowNodes.forEach((node, index) => {
    node.setAttribute("aria-checked", index === state.index);
    node.tabIndex = index === state.index ? 0 : -1;
  });
  stripOf(state.index).append(cursor(widthOf($("axis")), 28));
}

/** `round` if it lies in the same undecided or grounding interval as `time`, else that interval's start. */
function sameKind(row, time, round) {
  const [start, end] = around(row.undecided, time) ?? around(row.grounding, time);
  return start <= round && round < end ? round : start;
}

/** The time that a click on a chart means. One on or beside an unsafe bar means a time within it. */
function timeUnder(event, node, row) {
  const box = node.getBoundingClientRect();
  const pixel = (state.to - state.from) / box.width;
  const time = clamp(state.from + (event.clientX - box.left) * pixel, state.from, state.to);
  const step = roundStep(pixel);
  const round = clamp(Math.round(time / step) * step, state.from, state.to);
  const reach = pixel * (event.pointerType === "touch" ? 12 : THINNEST + 1);
  const next = rank(row.unsafe, time);
  const near = [row.unsafe[next - 1] - 1, row.unsafe[next]].filter((edge) => Math.abs(edge - time) <= reach);
  near.sort((a, b) => Math.abs(a - time) - Math.abs(b - time));
  const meant = next % 2 ? time : (near[0] ?? round);
  const interval = around(row.unsafe, meant);
  if (!interval) return around(row.undecided, time) || around(row.grounding, time) ? sameKind(row, time, meant) : meant;
  return reasonFor(row, meant)?.time ?? interval[0];
}
