// From the data of days.py to the rows of the picture: each aircraft's trips before and after.

/** Each flight and ferry, with its trip `before` and `after`, where it has one, and its `kinds` of change. */
function flightsOf(given, changes) {
  const flights = given.ids.map((id, row) => {
    const [start, route] = [given.start[row], given.route[row]];
    const aircraft = given.names[given.aircraft[row]] ?? null;
    const trip = { start, end: start + given.length[row], stops: given.routes[route], aircraft };
    return { id, before: trip, after: trip, delay: 0, kinds: given.endings[route] ? [given.endings[route]] : [] };
  });
  for (const row of given.cancelled) flights[row].reported = true;
  for (const row of [...given.cancelled, ...changes.cancelled]) {
    Object.assign(flights[row], { after: null, kinds: ["cancel"] });
  }
  for (const [row, delay, aircraft] of changes.moved) {
    const flight = flights[row];
    const { start, end, stops } = flight.before;
    Object.assign(flight, { delay, after: { start: start + delay, end: end + delay, stops, aircraft } });
    if (delay) flight.kinds.push("delay");
    if (aircraft !== flight.before.aircraft) flight.kinds.push("swap");
  }
  for (const [row, action, stops, end] of changes.ended) {
    Object.assign(flights[row], { after: { ...flights[row].before, stops, end }, kinds: [action] });
  }
  for (const [id, aircraft, stops, start, length] of changes.ferries) {
    flights.push({ id, before: null, after: { start, end: start + length, stops, aircraft }, delay: 0, kinds: ["ferry"] });
  }
  return flights;
}

const tripsOf = (flight) => [flight.before, flight.after].filter(Boolean);
const onlySwaps = (flight) => flight.kinds.every((kind) => kind === "swap");

const GRAVEST_FIRST = ["divert", "hold", "cancel", "delay", "ferry", "swap"];

function gravity(flight) {
  const found = GRAVEST_FIRST.findIndex((kind) => flight.kinds.includes(kind));
  return found < 0 ? GRAVEST_FIRST.length : found;
}

/** Rows in the order of their gravest change, and aircraft then by their minutes of delay. */
function rowsOf(flights, places) {
  const newRow = (name, named, place) => ({ name, named, place, before: [], after: [] });
  const aircraft = new Map(places.map(([name, place]) => [name, newRow(name, true, place)]));
  const [alone, shared] = [[], []];
  const rowFor = (flight, trip) => {
    if (trip.aircraft !== null) {
      if (!aircraft.has(trip.aircraft)) aircraft.set(trip.aircraft, newRow(trip.aircraft, true));
      return aircraft.get(trip.aircraft);
    }
    if (flight.kinds.length) return (flight.row ??= alone[alone.push(newRow(flight.id, false)) - 1]);
    // Unchanged flights with no aircraft share rows, where they leave room for each other's labels.
    const free = shared.find((row) => row.before.at(-1).before.end + (trip.end - trip.start) < trip.start);
    return (flight.row ??= free ?? shared[shared.push(newRow("No aircraft", false)) - 1]);
  };
  for (const side of ["before", "after"]) {
    const flown = flights.filter((flight) => flight[side]).sort((a, b) => a[side].start - b[side].start);
    for (const flight of flown) (flight.row ?? rowFor(flight, flight[side]))[side].push(flight);
  }
  const byName = new Intl.Collator("en", { numeric: true }).compare;
  const rows = [...[...aircraft.values()].sort((a, b) => byName(a.name, b.name)), ...alone, ...shared];
  for (const row of rows) {
    row.changed = [...new Set([...row.before, ...row.after])].filter((flight) => flight.kinds.length);
    row.own = row.changed.filter((flight) => !flight.after || row.after.includes(flight));
    row.rank = Math.min(GRAVEST_FIRST.length, ...row.own.map(gravity));
    row.delay = row.named ? row.own.reduce((sum, flight) => sum + flight.delay, 0) : 0;
  }
  return rows.sort((a, b) => a.rank - b.rank || b.delay - a.delay);
}

/** What changes for one row, in a few words. */
function rowSummary(row) {
  if (!row.named) return row.changed.map(({ before }) => `${before.stops[0]} to ${before.stops.at(-1)}`);
  const some = (kind, words) => {
    const n = row.own.filter((flight) => flight.kinds.includes(kind)).length;
    return n ? `${number(n)} ${kind === "ferry" && n > 1 ? "ferries" : words}` : "";
  };
  const away = row.changed.length - row.own.length;
  const words = { divert: "diverted", hold: "held", cancel: "cancelled", delay: "delayed", ferry: "ferry", swap: "taken over" };
  return [...Object.entries(words).map((pair) => some(...pair)), away ? `${number(away)} given up` : ""].filter(Boolean);
}

const minutesOf = (time) => number(Math.round((time / MINUTE) * 10) / 10);

/** All that is known of one flight. */
function flightSentence(flight, nameOf) {
  const { before, after, kinds } = flight;
  const { stops, start, aircraft } = before ?? after;
  const said = [`${flight.id}, ${nameOf(stops[0])} to ${nameOf(stops.at(-1))} at ${format(start)}${aircraft ? `, ${aircraft}` : ""}`];
  if (kinds.includes("cancel")) said.push(flight.reported ? "Reported as cancelled" : "Cancelled");
  if (kinds.includes("ferry")) said.push("A ferry, with no passengers");
  if (kinds.includes("delay")) said.push(`Leaves at ${format(after.start)}, ${minutesOf(flight.delay)} min late`);
  if (kinds.includes("swap")) said.push(`Flown by ${after.aircraft}`);
  if (kinds.includes("divert")) said.push(`Diverts to ${nameOf(after.stops.at(-1))}`);
  if (kinds.includes("hold")) said.push(`Holds at ${nameOf(after.stops.at(-1))}`);
  return `${said.join(". ")}.`;
}
