// The orders for closing a vertiport now. All text reaches the page as text nodes, so no id can become markup.

const $ = (id) => document.getElementById(id);
const describe = (state) => `state ${state.version}, ${state.now === null ? "before the day" : `at ${state.now_text}`}`;

function element(tag, content, className = "") {
  const node = Object.assign(document.createElement(tag), { className });
  node.append(...[content].flat());
  return node;
}

/** The server's answer, or an error that says why there is none. */
async function ask(route, seconds, sent = {}) {
  // An address with a password in it cannot be fetched, so it is built from its other parts.
  const address = new URL(route, location.origin + location.pathname);
  const response = await fetch(address, { ...sent, cache: "no-store", signal: AbortSignal.timeout(seconds * 1000) }).catch(() => {
    throw new Error("the server does not answer");
  });
  if (response.ok) return response;
  const body = await response.json().catch(() => ({}));
  const message = body.problems?.map((problem) => problem.message).join("; ") ?? `error ${response.status}`;
  throw Object.assign(new Error(message), { status: response.status });
}

function warningsOf(plan) {
  const warnings = [];
  if (plan.verdict === "undecided") warnings.push("Undecided: no plan was found in time. Not known to be safe.");
  else if (plan.verdict !== "safe") warnings.push(`No safe plan. ${plan.shortage?.reason ?? ""}`);
  const barred = plan.still_barred ?? plan.barred;
  if (barred?.length) warnings.push(`Barred by a shutdown, and not stopped by these orders: ${barred.join(", ")}.`);
  if (plan.case === "best") warnings.push("Best case: this holds only for the luckiest travel times.");
  if (plan.horizon !== null) warnings.push(`Pads are checked for only ${plan.horizon} min after the closure.`);
  const overloaded = new Set(plan.overloads.map((overload) => overload.vertiport));
  if (overloaded.size) warnings.push(`Overbooked even with no closure: ${[...overloaded].join(", ")}.`);
  return [...warnings, ...(plan.warnings ?? []).map((doubt) => `Doubt: ${doubt}`)];
}

function ordersOf(plan) {
  const orders = [];
  for (const { flight, to, alternate } of plan.diversions ?? []) {
    if (alternate === null) orders.push(["No alternate assigned", `${flight}, bound for ${to}`]);
    else orders.push(["Divert", `${flight} to ${alternate}, if it has not landed at ${to}`]);
  }
  for (const { flight, vertiport } of plan.holds ?? []) orders.push(["Hold", `${flight} at ${vertiport}`]);
  for (const { flight, aircraft, stays_at } of plan.groundings ?? [])
    orders.push(["Ground", `${flight}${aircraft ? ` (${aircraft})` : ""} at ${stays_at}`]);
  if (plan.may_be_cancelled?.length) orders.push(["Cancel if not yet left", plan.may_be_cancelled.join(", ")]);
  if (plan.cancelled?.length) orders.push(["Cancel", plan.cancelled.join(", ")]);
  return orders;
}

function drawOrders(port, plan) {
  const [warnings, orders] = [warningsOf(plan), ordersOf(plan)];
  const items = orders.map(([verb, rest]) => element("li", [element("b", `${verb}: `), rest]));
  const safe = orders.length ? "Safe with these orders." : "Safe: no flight is affected.";
  return [
    element("h2", `If ${port} closes: ${describe(plan.state)}`),
    ...warnings.map((warning) => element("p", warning, "alarm")),
    ...(plan.verdict === "safe" ? [element("p", safe)] : []),
    element("ul", items),
  ];
}

let latestRequest = 0;
let ordersPending = false;
/** The state that the orders on show are for, or null if there are none. */
let ordersState = null;
let ordersSince = 0;

async function showOrders() {
  const [port, request] = [$("close").value, ++latestRequest];
  $("orders").classList.add("outdated");
  ordersPending = true;
  let [content, state] = [[], null];
  try {
    const query = new URLSearchParams({ close: port, at: "now", recover: true });
    const plan = port && (await (await ask(`v1/plan?${query}`, 60)).json());
    if (plan) [content, state] = [drawOrders(port, plan), plan.state];
  } catch (error) {
    content = [element("p", `No orders for ${port}: ${error.message}.`, "alarm")];
  }
  if (request !== latestRequest) return;
  [ordersPending, ordersState, ordersSince] = [false, state, performance.now()];
  $("orders").replaceChildren(...content);
  $("orders").classList.remove("outdated");
}

$("close").onchange = () => {
  // The last vertiport's orders must never stand under this one's name.
  $("orders").replaceChildren(element("p", "Working out the orders…", "note"));
  showOrders();
};
