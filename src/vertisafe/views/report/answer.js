// The chosen closure and time in words: the verdict, and the plan or the shortage.

const LISTED = 40;

/** The reason worked out for `time`, else the last before it or the first after it in its unsafe interval. */
function reasonFor(row, time) {
  const interval = around(row.unsafe, time);
  const within = row.reasons.filter((reason) => interval && interval[0] <= reason.time && reason.time < interval[1]);
  return within.findLast((reason) => reason.time <= time) ?? within[0];
}

/** The holds and diversions at the chosen time; none if it has no plan. */
function ordersNow() {
  if (!hasDetail() || !hasPlan()) return [];
  const { start, length, flight, aircraft, kind, kinds } = state.detail.orders;
  const orders = [];
  for (let i = 0; start[i] <= state.time; i++) {
    const [leg, from, to, alternate] = kinds[kind[i]];
    if (state.time < start[i] + length[i]) orders.push({ flight: flight[i], tail: aircraft[i] ?? "", leg, from, to, alternate });
  }
  const compare = (a, b) => a.localeCompare(b, "en", { numeric: true });
  return orders.sort((a, b) => compare(a.tail, b.tail) || compare(a.flight, b.flight) || a.leg - b.leg);
}

function table(headers, rows) {
  const cells = (row) => row.map((cell, column) => html(column ? "td" : "th", {}, cell));
  const head = html(
    "thead",
    {},
    html(
      "tr",
      {},
      headers.map((header) => html("th", {}, header)),
    ),
  );
  return html(
    "table",
    {},
    head,
    html(
      "tbody",
      {},
      rows.map((row) => html("tr", {}, cells(row))),
    ),
  );
}

function planCommand() {
  const quote = (word) => (/^[\w+=:.,/-]+$/.test(word) ? word : `'${word.replaceAll("'", `'"'"'`)}'`);
  const command = html("code", {}, `${data.plan} --close ${quote(state.row.name)} --at ${quote(formatInFull(state.time))}`);
  return html("details", { class: "note screen" }, html("summary", {}, "For the planner: the command"), command);
}

function leftOut(what) {
  if (data.infeasible) return note(`${what} left out to keep the file small.`);
  return html("div", {}, note(`${what} left out to keep the file small.`), planCommand());
}

/** Many widened bars run together, so their true share is given in words. */
function share({ unsafe }) {
  if (unsafe.length < 40) return "";
  const total = unsafe.reduce((sum, edge, i) => sum + (i % 2 ? 1 : -1) * Math.min(edge, data.end), 0);
  return `; together ${Math.ceil((100 * total) / (data.end - data.start))}% of the time`;
}

function drawStatus() {
  const { row, time } = state;
  const [unsafe, tight] = [around(row.unsafe, time), around(row.tight, time)];
  const [grounding, undecided] = [around(row.grounding, time), around(row.undecided, time)];
  const show = (kind, title, extent, ...body) => {
    $("status").className = `live ${kind}`;
    put($("status"), html("h2", {}, title, " ", extent && html("small", {}, extent)), ...body);
  };
  const safe = data.best ? "Safe in the best case" : "Safe";
  const say = (...text) => html("p", {}, ...text);
  if (row.pooled) {
    const advice = say("These closures share one row. A report on fewer closures shows each in full.");
    if (unsafe)
      return show(
        "unsafe",
        `${row.coarse ? "Perhaps unsafe" : "Unsafe"} at ${format(time)} for at least one of ${row.name}`,
        null,
        advice,
      );
    if (undecided) return show("undecided", `Undecided at ${format(time)} for at least one of ${row.name}`, null, advice);
    if (data.at !== null && time !== data.at) return show("", `Not examined at ${format(time)}`, null, advice);
    if (grounding) return show("grounding", `Safe by grounding at ${format(time)} for ${row.name}`, null, advice);
    return show("safe", `${safe} at ${format(time)} for ${row.name}`, null, advice);
  }
  const subject = data.infeasible ? `${row.label} at ${format(time)}` : `if ${row.closing} at ${format(time)}`;
  if (unsafe) {
    const reason = reasonFor(row, time);
    const word = row.barred ? "Barred:" : data.infeasible ? "Overloaded:" : data.recover ? "Unsafe, whatever is grounded," : "Unsafe";
    if (row.coarse && reason?.time !== time) {
      const why = say(
        "This row's intervals are merged to keep the file small, and this time may lie in a gap between two.",
      );
      return show("unsafe", `Perhaps ${word.toLowerCase()} ${subject}`, null, why);
    }
    const place = `${number((rank(row.unsafe, time) + 1) / 2)} of ${number(row.unsafe.length / 2)}`;
    const extent = row.coarse ? null : `Interval ${place}, ${span(unsafe)}${share(row)}`;
    // A reason for this very time need not repeat the title.
    const text = reason?.text.replace(`If ${row.closing} at ${format(time)}, `, () => "");
    return show("unsafe", `${word} ${subject}`, extent, reason && say(text), reason && otherTime(reason));
  }
  if (data.infeasible)
    return show(
      "",
      row.barred ? `No flight is barred: ${subject}` : `Within its ${row.ofLandings ? "rate" : "pads"}: ${subject}`,
      null,
      say("The schedule is still infeasible, so no closure was examined."),
    );
  if (undecided) {
    const why = say("The time limit ran out before a plan was found or ruled out. Do not count on a pad for everyone.");
    return show("undecided", `Undecided ${subject}`, `Undecided ${span(undecided)}`, why);
  }
  const luck = data.best ? "With the luckiest travel times, every" : "Whatever the travel times, every";
  const elsewhen = row.unsafe.length > 0 && " This closure is unsafe at other times.";
  if (grounding) {
    const grounded = groundedNow();
    const what = grounded ? `${count(grounded.length, "flight")} kept on the ground (${proof()})` : "some flights kept on the ground";
    const words = say(`With ${what}, every aircraft has a pad, whatever the travel times.`, elsewhen);
    return show("grounding", `Safe by grounding ${subject}`, `Grounding is needed ${span(grounding)}`, words);
  }
  if (!tight) return show("safe", `${safe} ${subject}`, null, say(`${luck} aircraft has a pad.`, elsewhen));
  const spare = `${luck} aircraft has a pad, but not with one ${data.rated ? "pad or landing" : "pad"} fewer at some vertiport that this closure relies on.`;
  return show("tight", `${safe} but tight ${subject}`, `Tight ${span(tight)}`, say(spare, elsewhen));
}

/** An overload's reason holds throughout; a shortage's only for the time that it was worked out for. */
function otherTime(reason) {
  if (data.infeasible || reason.time === state.time) return null;
  const button = html("button", {}, `Go to ${format(reason.time)}`);
  button.onclick = () => choose(state.index, reason.time).then(() => $("time").focus());
  return note(
    `That was worked out for ${format(reason.time)}. At ${format(state.time)}, the shortage and the flights may differ.`,
    button,
  );
}

/** Who is where, and since when. An aircraft can be at several vertiports, each at its own time. */
function shortageTable(reason) {
  const named = reason.table.some(([, , aircraft]) => aircraft !== "-");
  const columns = (cells) => cells.filter((_, column) => named || column !== 1);
  const headers = columns(["Flight", "Aircraft", "Since", "Doing"]);
  const rows = reason.table.map(([, flight, aircraft, since, doing]) => {
    const [what, lacks] = doing.split(/: (?=NO (?:PAD|LANDING)$)/);
    const words = html("span", {}, what, lacks && [": ", html("b", { class: "short whole" }, lacks.toLowerCase())]);
    return columns([flight, unbroken(aircraft), unbroken(since), words]);
  });
  const node = table(headers, rows);
  [...node.tBodies[0].rows].forEach((row, i) => {
    const [place, , , , doing] = reason.table[i];
    if (place) row.before(html("tr", { class: "place" }, html("th", { colspan: headers.length }, place)));
    if (doing === "-") row.remove(); // Nobody is booked there, so its heading says it all.
  });
  return [
    html("h2", {}, `Who needs the pads after a closure at ${format(reason.time)}`),
    node,
    ...reason.notes.map((words) => note(words)),
    reason.more > 0 && leftOut(`The last ${number(reason.more)} of ${count(rows.length + reason.more, "row")} are`),
  ];
}

function involved() {
  const reason = reasonFor(state.row, state.time);
  if (!reason) return [html("h2", {}, "Flights involved"), leftOut("They are")];
  if (reason.table) return shortageTable(reason);
  const named = reason.flights.some(([, aircraft]) => aircraft !== null);
  const columns = (cells) => cells.filter((_, column) => named || column !== 1);
  const rows = reason.flights.map(([id, aircraft, stops, departure]) =>
    columns([id, unbroken(aircraft), stops.map(nameOf).join(" → "), departure !== null && unbroken(format(departure))]),
  );
  return [
    html("h2", {}, `${count(rows.length + reason.more, "flight")} ${state.row.barred ? "barred in this interval" : "involved in this overload"}`),
    table(columns(["Flight", "Aircraft", "Route", "Departs"]), rows),
    reason.more > 0 && leftOut(`The other ${number(reason.more)} are`),
  ];
}

function flightList(id, title, flights, unnamed = 0) {
  const total = flights.length + unnamed;
  const rest = flights.slice(LISTED);
  return html(
    "div",
    { id },
    html(
      "p",
      {},
      html("b", {}, `${title}${total ? ` (${number(total)})` : ""}: `),
      flights.length ? flights.slice(0, LISTED).flatMap((id, i) => [i > 0 && ", ", unbroken(id)]) : "none",
    ),
    rest.length > 0 &&
      html("details", {}, html("summary", {}, `${number(rest.length)} more`), html("p", {}, rest.join(", "))),
    unnamed > 0 && leftOut(`The last ${number(unnamed)} are`),
  );
}

/** What a plan costs, which comes before its orders. */
function losses(cancelled, grounded, perhaps, passengers) {
  const lost = cancelled + grounded;
  const aboard = data.passengers !== null && ` (${number(passengers)} of ${count(data.passengers, "passenger")})`;
  const total = [`${number(lost)} of ${count(data.flights, "flight")}`, aboard, ` ${lost === 1 ? "does" : "do"} not fly`];
  const parts = grounded > 0 && `: ${number(cancelled)} cancelled by the closure and ${number(grounded)} grounded`;
  const more = perhaps > 0 && ` ${number(perhaps)} more may be cancelled.`;
  return html("p", { id: "lost" }, html("b", {}, total), parts, ".", more);
}

function plan(orders) {
  const title = html("h2", {}, `Plan at ${format(state.time)}`);
  if (!hasDetail()) return [title, leftOut("It is")];
  const rows = orders.map(({ flight, from, to, alternate }) =>
    alternate === null
      ? [flight, `bound for or at ${nameOf(to)}`, `hold at ${nameOf(to)}`]
      : [flight, `between ${nameOf(from)} and ${nameOf(to)}`, html("b", {}, `divert to ${nameOf(alternate)}`)],
  );
  const headers = ["Flight", "If it is", "Order"];
  if (orders.some((order) => order.tail)) {
    headers.unshift("Aircraft");
    rows.forEach((row, i) => row.unshift(unbroken(orders[i].tail || "-")));
  }
  const { flight, sure, doubt, position, drops, more, passengers, morePassengers } = state.detail.cancelled;
  const dropped = drops.filter(([start, end]) => start <= state.time && state.time < end);
  const grounded = groundedNow() ?? [];
  const [cancelled, perhaps] = [[], []];
  let unserved = grounded.reduce((sum, one) => sum + one.passengers, morePassengers);
  flight.forEach((id, i) => {
    const doubtful = state.time < sure[i] + doubt[i];
    // The best case picks one outcome for each aircraft, which settles the doubt.
    const picked = dropped.some(([, , first, last]) => first <= position[i] && position[i] < last);
    if (state.time < sure[i] || picked) {
      cancelled.push(id);
      unserved += passengers[i] ?? 0;
    } else if (doubtful && !data.best && !grounded.some((one) => one.id === id)) perhaps.push(id);
  });
  return [
    title,
    losses(cancelled.length + more, grounded.length, perhaps.length, unserved),
    grounded.length > 0 && groundOrders(grounded),
    rows.length
      ? table(headers, rows)
      : html("p", {}, "No flight under way has to hold or divert."),
    flightList("cancelled", "Cancelled", cancelled, more),
    perhaps.length > 0 && flightList("perhaps", "May be cancelled, depending on where their aircraft is by then", perhaps),
  ];
}

function drawAnswer(orders) {
  if (state.row.pooled) put($("answer"));
  else if (around(state.row.unsafe, state.time)) put($("answer"), involved());
  else if (!hasPlan()) put($("answer"), note("The planner can settle this time alone."), planCommand());
  else put($("answer"), data.infeasible ? [] : plan(orders));
}
