// One row's picture. Kinds of change differ in shape, texture and label as well as in colour.

const BAR = 12;
const LABEL_FONT = "10.5px";
const labelWidths = new Map();

function labelWidth(text) {
  if (!labelWidths.has(text)) labelWidths.set(text, textWidth(text, `600 ${LABEL_FONT}`));
  return labelWidths.get(text);
}

const box = (kind, x, y, width, height) => svg("rect", { class: kind, x, y, width: Math.max(width, 0), height });
const caption = (kind, x, y, text) => svg("text", { class: kind, x, y }, text);

/** A trip's bar. Before, only a cancellation or a change of aircraft is marked. */
function tripMark(kinds, side, left, right, top) {
  const [width, middle, centre] = [Math.max(right - left, 3), top + BAR / 2, (left + right) / 2];
  const shown = side === "after" ? kinds : kinds.filter((kind) => kind === "cancel" || kind === "swap");
  const parts = [box("bar", left, top, width, BAR)];
  if (shown.includes("cancel")) parts.push(path("sign", `M${centre - 4} ${middle - 4}l8 8m0 -8l-8 8`));
  if (shown.includes("swap") && side === "after") parts.push(path("sign", `M${left} ${top + 4}h${width}m0 4h${-width}`));
  if (shown.includes("delay")) parts.push(path("tip", `M${left - 6} ${top + 1}l6 ${BAR / 2 - 1}l-6 ${BAR / 2 - 1}z`));
  if (shown.includes("divert")) parts.push(path("tip", `M${left + width} ${middle - 8}l7 8l-7 8l-7 -8z`));
  if (shown.includes("hold")) parts.push(box("tip", left + width - 2, top - 3, 4, BAR + 6));
  return svg("g", { class: ["trip", side, ...shown].join(" ") }, parts);
}

/** What to write beside a trip, the fullest first. */
function tripLabels(flight, side) {
  const { id, kinds, after } = flight;
  const withId = (...texts) => [`${id} ${texts[0]}`, ...texts];
  if (side === "before") {
    if (kinds.includes("cancel")) return [`${id} cancelled`, "cancelled"];
    return kinds.length ? [id] : [];
  }
  if (kinds.includes("divert")) return withId(`diverts to ${after.stops.at(-1)}`, "diverts");
  if (kinds.includes("hold")) return withId(`holds at ${after.stops.at(-1)}`, "holds");
  if (kinds.includes("ferry")) return ["ferry"];
  return kinds.includes("delay") ? withId(`+${minutesOf(flight.delay)}`) : [id];
}

/** Labels that overlap neither each other nor the edges. Short forms are placed first, and grow if they can. */
function laneLabels(flights, side, y, frame) {
  const placed = new Map();
  const place = (flight, text) => {
    const [width, centre] = [labelWidth(text), frame.x((flight[side].start + flight[side].end) / 2)];
    const left = clamp(centre - width / 2, 0, frame.width - width);
    const gap = text.includes(" ") ? 7 : 2;
    const clear = ([other, at]) => other === flight || left > at.right + gap || left + width + gap < at.left;
    return left >= 0 && [...placed].every(clear) && placed.set(flight, { left, right: left + width, text });
  };
  const gravestFirst = [...flights].sort((a, b) => gravity(a) - gravity(b));
  const losing = gravestFirst.filter((flight) => !onlySwaps(flight));
  for (const flight of losing) place(flight, tripLabels(flight, side).at(-1));
  // Where some have no room, a longer label would seem to be theirs.
  const mayGrow = placed.size === losing.length;
  for (const flight of gravestFirst) {
    if (mayGrow || onlySwaps(flight)) tripLabels(flight, side).some((text) => place(flight, text));
  }
  return [...placed].map(([flight, at]) => caption(`label ${side} ${flight.kinds.join(" ")}`, at.left, y, at.text));
}

/** Where the aircraft stands between its trips: a line, with the vertiport's id where there is room. */
function stays(row, side, top, frame) {
  const trips = row[side].filter((flight) => !flight.reported).map((flight) => flight[side]);
  const first = (row.before[0]?.before ?? trips[0])?.stops[0] ?? row.place;
  return [...trips, null].flatMap((next, i) => {
    const place = i ? trips[i - 1].stops.at(-1) : (next?.stops[0] ?? first);
    const left = i ? Math.max(frame.x(trips[i - 1].end), 0) : 0;
    const right = next ? Math.min(frame.x(next.start), frame.width) : frame.width;
    if (right <= left) return [];
    const [y, centre, half] = [top + BAR / 2, (left + right) / 2, labelWidth(place) / 2 + 2];
    if (right - left < 2 * half + 12) return [path("ground", `M${left} ${y}H${right}`)];
    const line = path("ground", `M${left} ${y}H${centre - half}M${centre + half} ${y}H${right}`);
    const shut = frame.shutdowns.some(([port, from, to]) => port === place && from < right && to > left);
    return [line, caption(shut ? "place shuts" : "place", centre, y + 3.7, place)];
  });
}

function lane(row, side, top, labelsAt, frame) {
  const flights = row[side].filter((flight) => frame.shows(flight[side]));
  const marks = flights.map((flight) => {
    const { start, end } = flight[side];
    const mark = tripMark(flight.kinds, side, frame.x(start), frame.x(end), top);
    if (flight.id === frame.chosen) mark.classList.add("chosen");
    return fill(mark, { "data-flight": flight.id }, [svg("title", {}, frame.sentence(flight))]);
  });
  return [...(row.named ? stays(row, side, top, frame) : []), ...marks, ...laneLabels(flights, side, labelsAt, frame)];
}

/** The shutdowns, the hours and now, over a row's whole height. */
function backdrop(height, frame) {
  const shades = frame.shutdowns.map(([, left, right]) => `M${left} 0H${right}V${height}H${left}z`);
  return [
    path("dusk", shades.join("")),
    path("hours", frame.ticks.map(([time]) => `M${frame.x(time)} 0V${height}`).join("")),
    frame.now !== null && path("now", `M${frame.now} 0V${height}`),
  ];
}

function laneStrip(height, frame, label, ...parts) {
  return svg("svg", { class: "lanes", height, role: "img", "aria-label": label }, backdrop(height, frame), ...parts);
}

/** A changed row has a lane before and one after, and a line joins the two places of a delayed flight. */
function rowPicture(row, frame) {
  const label = [row.name, ...rowSummary(row)].join(", ");
  if (!row.changed.length) return laneStrip(34, frame, label, lane(row, "after", 6, 29, frame));
  const [above, below] = [16, 38];
  const slips = row.after
    .filter((flight) => flight.delay && flight.before.aircraft === flight.after.aircraft)
    .map(({ before, after }) => path("slip", `M${frame.x(before.start)} ${above + BAR}v5H${frame.x(after.start)}v5`));
  const lanes = [lane(row, "before", above, above - 3, frame), lane(row, "after", below, below + BAR + 11, frame)];
  return laneStrip(66, frame, label, slips, ...lanes);
}
