// With recovery: the flights that the chosen closure costs, and those to ground at the chosen time.

/** The flights to ground in order of departure, or null if they were left out. */
function groundedNow() {
  if (!hasDetail() || !state.detail.ground) return null;
  const { start, length, flight, aircraft, origin, departure, passengers } = state.detail.ground;
  return [...start.keys()]
    .filter((i) => start[i] <= state.time && state.time < start[i] + length[i])
    .sort((a, b) => departure[a] - departure[b])
    .map((i) => ({
      id: flight[i],
      aircraft: aircraft[i],
      origin: origin[i],
      departure: departure[i],
      passengers: passengers[i] ?? 0,
    }));
}

const isProven = () => !around(state.detail.ground.unproven, state.time);
const proof = () => (isProven() ? "proven the fewest" : "best found");

/** One order for each aircraft. It stays where its first grounded flight would have left. */
function groundOrders(grounded) {
  const orders = new Map();
  for (const flight of grounded) {
    const key = flight.aircraft ?? flight;
    if (!orders.has(key)) orders.set(key, []);
    orders.get(key).push(flight);
  }
  const named = grounded.some((flight) => flight.aircraft !== null);
  const rows = [...orders.values()].map((flights) => {
    const [first, ids] = [flights[0], flights.map((flight) => flight.id).join(", ")];
    const where = [nameOf(first.origin), unbroken(format(first.departure))];
    return named ? [unbroken(first.aircraft ?? "-"), ...where, ids] : [ids, ...where];
  });
  const headers = ["Keep on the ground", "Stays at", "Was to leave", ...(named ? ["Does not fly"] : [])];
  const verdict = isProven()
    ? note("Proven: no plan grounds fewer.")
    : [note("Best found: this plan is safe, but another may ground fewer."), planCommand()];
  return html("div", { id: "ground" }, table(headers, rows), verdict);
}

function costChart(time, counts, kind, ticks, width) {
  const [top, floor] = [10, 56];
  const columns = busiest(time, (step) => counts[step], width);
  const most = Math.max(0, ...columns.map((step) => counts[step] ?? 0));
  const shapes = { unknown: "", [kind]: "" };
  for (let left = 0, right = 0; left < columns.length; left = right) {
    const step = columns[left];
    while (columns[right] === step) right++;
    const height = step < 0 ? floor - top : Math.ceil((counts[step] / Math.max(most, 1)) * (floor - top));
    shapes[step < 0 ? "unknown" : kind] += `M${left} ${floor}H${right}v${-height}H${left}z`;
  }
  const chart = svg(
    "svg",
    { height: floor + 36, "aria-hidden": true },
    Object.entries(shapes).map(([name, d]) => path(name, d)),
    path("base", `M0 ${floor + 0.5}H${width}`),
    underlines(width, floor),
    cursor(width, floor),
    tickLabels(ticks, width, floor + 19),
    closureTimeLabel(width, floor + 33),
  );
  chart.onclick = (event) => choose(state.index, timeUnder(event, chart, state.row));
  return [chart, most];
}

function drawCost() {
  if (!$("cost")) return;
  const cost = state.detail?.cost;
  $("cost").hidden = !cost;
  if (!cost) return;
  const step = hasDetail() ? rank(cost.time, state.time) - 1 : null;
  const panel = (kind, title, now) => {
    const width = widthOf($(`cost-${kind}`));
    const [chart, most] = costChart(cost.time, cost[kind], kind, axisTicks(width), width);
    const caveat = kind === "grounded" && state.detail.ground.unproven.length ? ", best found" : "";
    const peak = html("span", { class: "note" }, `peak: ${number(most)}${caveat}`);
    const words = html("span", {}, html("b", {}, title), step !== null && `: ${now()}`);
    put($(`cost-${kind}`), html("p", {}, words, peak), chart);
  };
  panel("cancelled", "Cancelled by the closure", () => count(cost.cancelled[step], "flight"));
  const grounded = () => count(cost.grounded[step], "flight") + (cost.grounded[step] ? `, ${proof()}` : "");
  panel("grounded", "Grounded", () => (hasPlan() ? grounded() : "no plan"));
  const known = step !== null && hasPlan();
  const total = known && `: ${count(cost.cancelled[step] + cost.grounded[step], "flight")} at ${format(state.time)}`;
  put($("cost-title"), "What this closure costs", total);
}
