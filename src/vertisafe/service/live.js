// Keeping the report current, and saying so when it is not.

const POLL_MS = 500;
/** Where only the time has moved, the report is redrawn at most this often. */
const CLOCK_MS = 5000;

let frame = document.querySelector("iframe");
let shown = JSON.parse(frame.dataset.state);
let shownSince = performance.now();
let heardAt = new Date();
let lostContact = false;

const pause = (ms) => new Promise((resume) => setTimeout(resume, ms));

function say(kind, text) {
  document.body.className = kind;
  if ($("freshness").textContent !== text) $("freshness").textContent = text;
  $("shown").textContent = `showing ${describe(shown)}`;
  $("offer").hidden = !JSON.parse(frame.dataset.offersReplan);
  document.title = `${kind === "stale" ? "STALE" : "Live"} · ${frame.contentDocument.title}`;
}

async function untilDrawn(next) {
  for (let tries = 0; !next.contentDocument.body?.classList.contains("ready"); tries++) {
    if (tries === 400) throw new Error("the new report could not be drawn");
    await pause(25);
  }
}

/** The new report is drawn out of sight and then takes the old one's place, so nothing flickers. */
async function replaceReport() {
  const page = new DOMParser().parseFromString(await (await ask("./", 60)).text(), "text/html");
  const next = document.importNode(page.querySelector("iframe"));
  next.className = "loading";
  $("frames").append(next);
  try {
    await untilDrawn(next);
    await next.contentWindow.restoreView(frame.contentWindow.currentView?.());
  } catch (error) {
    next.remove();
    throw error;
  }
  const focused = document.activeElement === frame && frame.contentDocument.activeElement;
  next.className = "";
  if (focused) {
    const twin = focused.matches(".row") ? '.row[aria-checked="true"]' : `[id="${focused.id}"]`;
    next.contentDocument.querySelector(twin)?.focus({ preventScroll: true });
  }
  frame.remove();
  [frame, shown, shownSince] = [next, JSON.parse(next.dataset.state), performance.now()];
}

/** Orders follow the day on their own, so that they never wait for the report. */
async function followOrders() {
  for (;;) {
    await pause(POLL_MS);
    if (!$("close").value || ordersPending) continue;
    const { state } = await ask("healthz", 4).then((answer) => answer.json(), () => ({}));
    const changed = state && (!ordersState || isBehind(ordersState, ordersSince, state));
    if (changed && !ordersPending) await showOrders();
  }
}

function isBehind(drawn, drawnSince, state) {
  return state.version !== drawn.version || (state.now !== drawn.now && performance.now() - drawnSince > CLOCK_MS);
}

async function refresh() {
  const { state } = await (await ask("healthz", 4)).json();
  heardAt = new Date();
  markReplan(state);
  // After a silence, the same version number may be that of another day's store.
  if (lostContact) showOrders();
  if (isBehind(shown, shownSince, state) || lostContact) {
    // The clock's ordinary progress turns the bar amber only if the page is slow to follow it.
    const grace = state.version === shown.version ? 2000 : 0;
    const warning = setTimeout(() => lostContact || say("updating", `Out of date: loading ${describe(state)}`), grace);
    await replaceReport().finally(() => clearTimeout(warning));
  }
  lostContact = false;
  say("", "Live");
}

say("", "Live");
followOrders();
for (let askedAt = performance.now(); ; ) {
  await pause(askedAt + POLL_MS - performance.now());
  askedAt = performance.now();
  try {
    await refresh();
  } catch (error) {
    lostContact = true;
    say("stale", `STALE: ${error.message} (last heard at ${heardAt.toLocaleTimeString()})`);
  }
}
