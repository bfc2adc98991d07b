// The replan that is offered while there is a shutdown, and carrying it out.

const counted = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
const rounded = (minutes) => Math.round(minutes * 10) / 10;

/** The replan on show, if it can still be carried out. */
let proposal = null;
let latestReplan = 0;

function button(label, action) {
  return Object.assign(element("button", label), { type: "button", onclick: action });
}

function showReplan(...content) {
  $("replan").replaceChildren(...content);
}

function closeReplan() {
  [proposal, latestReplan] = [null, latestReplan + 1];
  showReplan();
}

const buttons = (...first) => element("p", [...first, button("Close", closeReplan)], "buttons");

function tollOf(toll) {
  const parts = [
    [toll.cancelled, `${counted(toll.cancelled, "flight")} cancelled`],
    [toll.ended_early, `${counted(toll.ended_early, "flight")} diverted or held`],
    [toll.passengers_lost, `${counted(toll.passengers_lost, "passenger")} not carried`],
    [toll.delayed, `${counted(toll.delayed, "flight")} delayed by ${rounded(toll.delay).toLocaleString("en")} min in all`],
    [toll.ferries, counted(toll.ferries, "ferry flight")],
    [toll.misplaced, `${toll.misplaced} aircraft out of place tonight`],
  ];
  const lost = parts.filter(([number]) => number).map(([, text]) => text);
  return `${lost.join(", ") || "nothing is lost"} (${counted(Math.round(toll.cost), "passenger-minute")}).`;
}

/** By the time at which each must have been given: a delay is due when its flight would have left. */
function replanOrders(replan) {
  const named = ({ flight, aircraft }) => (aircraft ? `${flight} (${aircraft})` : flight);
  const way = (one) => `${one.origin} to ${one.destination}`;
  const orders = [
    ...replan.diversions.map((one) => ["Divert now", `${named(one)} to ${one.alternate}`]),
    ...replan.holds.map((one) => ["Hold", `${named(one)} at ${one.vertiport}`]),
  ];
  const due = (one) => one.planned_departure ?? one.departure;
  for (const one of [...replan.ferries, ...replan.flights].sort((a, b) => due(a) - due(b))) {
    const leaves = `${named(one)}, ${way(one)}, at ${one.departure_text}`;
    const instead = one.aircraft === one.planned_aircraft ? "" : `, in place of ${one.planned_aircraft}`;
    if (!one.status) orders.push(["Ferry", leaves]);
    else if (one.status === "cancelled") orders.push(["Cancel", `${named(one)}, ${way(one)}`]);
    else if (one.delay) orders.push(["Delay", `${leaves}, ${rounded(one.delay)} min late${instead}`]);
    else if (instead) orders.push(["Swap", leaves + instead]);
  }
  return orders;
}

function drawReplan(replan) {
  const heading = element("h2", `Replan: ${describe(replan.state)}`);
  if (replan.verdict !== "replanned") return [heading, element("p", `No replan. ${replan.reason}`, "alarm"), buttons()];
  if (!replan.changes.length && replan.safe) return [heading, element("p", "The day needs no change."), buttons()];
  const { overloaded } = replan.waiting;
  const overfills = overloaded.length ? ` It would overfill ${overloaded.join(", ")}.` : "";
  const proof = replan.optimal ? "" : ` Not proven the cheapest: none costs under ${Math.floor(replan.bound).toLocaleString("en")}.`;
  const actions = replan.changes.length ? [button("Carry out", () => carryOut(false))] : [];
  if (!replan.safe) actions.push(button("Find a safe one", () => askForReplan(true)));
  return [
    heading,
    element("p", [element("b", replan.changes.length ? "With it: " : "The day needs no change: "), tollOf(replan.toll), proof]),
    ...(replan.changes.length ? [element("p", `Waiting it out: ${tollOf(replan.waiting)}${overfills}`, "note")] : []),
    replan.safe
      ? element("p", "Safe, with recovery, against one further closure.")
      : element("p", "Not shown to be safe against one further closure.", "alarm"),
    ...replan.warnings.map((doubt) => element("p", `Doubt: ${doubt}`, "alarm")),
    buttons(...actions),
    element("ul", replanOrders(replan).map(([verb, rest]) => element("li", [element("b", `${verb}: `), rest]))),
  ];
}

async function askForReplan(safe) {
  closeReplan();
  const request = latestReplan;
  showReplan(element("p", "Working out the replan…", "note"));
  let [content, found] = [[], null];
  try {
    const replan = await (await ask("v1/replan", 120, { method: "POST", body: JSON.stringify({ safe }) })).json();
    [content, found] = [drawReplan(replan), { ...replan, wantedSafe: safe }];
  } catch (error) {
    content = [element("p", `No replan: ${error.message}.`, "alarm"), buttons()];
  }
  if (request !== latestReplan) return;
  proposal = found;
  showReplan(...content);
}

/** As a request first, so that a day that would get less safe takes a second, deliberate click. */
async function carryOut(fact) {
  const { changes, state, wantedSafe } = proposal;
  const row = $("replan").querySelector(".buttons");
  row.replaceChildren("Carrying it out…");
  try {
    const sent = { method: "POST", headers: { "if-match": `"${state.version}"` }, body: JSON.stringify({ changes, fact }) };
    const done = await (await ask("v1/changes", 120, sent)).json();
    if (row.isConnected) proposal = null;
    row.replaceWith(buttons(element("b", `Carried out, as state ${done.state.version}. Give these orders. `)));
  } catch (error) {
    const again = button("Replan again", () => askForReplan(wantedSafe));
    const outcome = error.status ? "Not carried out" : "Not known to be carried out";
    const anyway = button("Carry out anyway", () => carryOut(true));
    const safer = wantedSafe ? [] : [button("Find a safe one", () => askForReplan(true))];
    const next = error.status === 409 ? [anyway, ...safer] : [again];
    row.replaceWith(buttons(element("span", `${outcome}: ${error.message} `, "alarm"), ...next));
  }
}

/** Orders for an older state must not look current. */
function markReplan(state) {
  $("replan").classList.toggle("outdated", proposal !== null && proposal.state.version < state.version);
}

$("offer").onclick = () => askForReplan(false);
