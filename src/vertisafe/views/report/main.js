// Choosing a row and a time, by pointer or keyboard.

const details = new Map();
let latestChoice = 0;

async function choose(index, time = data.rows[index].focus) {
  const choice = ++latestChoice;
  time = Math.max(time, data.start);
  if (!details.has(index)) {
    const node = $(`detail-${index}`);
    details.set(index, node && (await unpack(node)));
    if (choice !== latestChoice) return;
  }
  Object.assign(state, { index, row: data.rows[index], detail: details.get(index), time });
  if (time < state.from || time > state.to) zoom(1);
  else drawChoice();
  // On a phone or in a long list the answer is out of sight, so a choice would seem to do nothing.
  put($("readout"), $("status").querySelector("h2").firstChild.textContent, " ↓");
  $("readout").hidden = choice === 1 || $("status").getBoundingClientRect().top < innerHeight;
}

function drawChoice() {
  if (!state.row) return drawNetwork([], []);
  const [short, orders] = [shortPlaces(), ordersNow()];
  markChoice();
  drawStatus();
  drawNetwork([...new Set(short.map((place) => place.port))], orders);
  drawPads(short);
  drawCost();
  drawAnswer(orders);
  $("time").value = format(state.time);
  $("time").size = Math.max($("time").value.length + 1, 8);
  $("when").classList.toggle("long", $("time").size > 10);
  put($("time-error"));
  for (const [id, target] of Object.entries(moves)) $(id).setAttribute("aria-disabled", target() === undefined);
  const all = state.from === data.start && state.to === data.end;
  for (const id of ["farther", "whole"]) $(id).setAttribute("aria-disabled", all);
}

function draw() {
  if (state.row) drawTimeline();
  drawChoice();
}

function drawAll() {
  draw();
  drawCase();
}

function zoom(factor) {
  const wanted = clamp((state.to - state.from) * factor, SECOND, data.end - data.start);
  const step = roundStep(wanted / 50);
  const length = Math.min(Math.ceil(wanted / step) * step, data.end - data.start);
  state.from = clamp(Math.floor((state.time - length / 2) / step) * step, data.start, data.end - length);
  state.to = state.from + length;
  draw();
}

/** The nearest time before (-1) or after (1) the chosen one at which the verdict, the pads or the plan change. */
function nextChange(direction) {
  const { row, detail, time } = state;
  let best = direction * Infinity;
  const offer = (other) => {
    if (other < data.start || other > data.end) return;
    if ((other - time) * direction > 0 && (best - other) * direction > 0) best = other;
  };
  const lists = [[data.start], row.unsafe, row.tight, row.grounding, row.undecided, row.reasons.map((reason) => reason.time)];
  if (detail) lists.push(detail.cancelled.sure, detail.orders.start, ...detail.usage.map((usage) => usage.time));
  if (detail?.cost) lists.push(detail.cost.time);
  for (const list of lists) list.forEach(offer);
  detail?.orders.start.forEach((start, i) => offer(start + detail.orders.length[i]));
  return Number.isFinite(best) ? best : undefined;
}

/** Of the starts that `find` picks among the unsafe, undecided and grounding intervals, the `best`. */
function nearest(best, find) {
  const { unsafe, undecided, grounding } = state.row;
  const starts = [unsafe, undecided, grounding].map(find).filter((start) => start !== undefined);
  return starts.length ? best(...starts) : undefined;
}

/** Where each button leads, or undefined if nowhere. */
const moves = {
  earlier: () => nextChange(-1),
  later: () => nextChange(1),
  previous: () => nearest(Math.max, (edges) => edges[(rank(edges, state.time) & ~1) - 2]),
  next: () => nearest(Math.min, (edges) => edges[(rank(edges, state.time) + 1) & ~1]),
};

function move(name) {
  const time = moves[name]();
  if (time !== undefined) choose(state.index, time);
}

function unfold(open) {
  const button = $("unfold");
  button.dataset.closed ??= button.textContent;
  button.setAttribute("aria-expanded", open);
  put(button, open ? "Show fewer rows" : button.dataset.closed);
  $("rows").classList.toggle("unfolded", open);
}

function onRowKey(event) {
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  const here = rowNodes.indexOf(event.target);
  const row = { ArrowUp: here - 1, ArrowDown: here + 1, Home: 0, End: rowNodes.length - 1 }[event.key];
  const name = { ArrowLeft: ["earlier", "previous"], ArrowRight: ["later", "next"] }[event.key]?.[+event.shiftKey];
  if (row === undefined && !name) return;
  event.preventDefault();
  if (name) return move(name);
  if (!rowNodes[row]) return;
  if (rowNodes[row].classList.contains("extra")) unfold(true);
  rowNodes[row].focus();
  choose(row);
}

function onTypedTime(event) {
  event.preventDefault();
  const time = parse($("time").value.trim());
  if (time >= data.start && time <= data.end) choose(state.index, time);
  else
    put(
      $("time-error"),
      `Type a time from ${format(data.start)} to ${format(data.end)}. The page still shows ${format(state.time)}.`,
    );
}

function listen() {
  rowNodes.forEach((node, index) => {
    node.onclick = (event) =>
      choose(index, event.target.closest(".strip") ? timeUnder(event, stripOf(index), data.rows[index]) : undefined);
  });
  new IntersectionObserver(([seen]) => seen.isIntersecting && ($("readout").hidden = true)).observe($("status"));
  $("rows").onkeydown = onRowKey;
  $("when").onsubmit = $("time").onchange = onTypedTime;
  for (const name of Object.keys(moves)) $(name).onclick = () => move(name);
  for (const [id, factor] of Object.entries({ closer: 1 / 4, farther: 4, whole: Infinity }))
    $(id).onclick = () => zoom(factor);
  if ($("unfold")) $("unfold").onclick = () => unfold(!$("rows").classList.contains("unfolded"));
}

function setPaper(paper) {
  document.body.classList.toggle("paper", paper);
  unfoldForPaper(paper);
  drawAll();
}

/** The live page carries what the reader has chosen from one report to the next. */
window.currentView = () => ({
  name: state.row?.name,
  // A reader who has chosen nothing keeps seeing the worst closure.
  chosen: latestChoice > 1,
  time: state.time,
  zoomed: state.from !== data.opens || state.to !== data.end ? [state.from, state.to] : null,
  unfolded: $("rows")?.classList.contains("unfolded"),
  typed: state.row && $("time").value !== format(state.time) ? $("time").value : null,
  scroll: scrollY,
});

window.restoreView = async (view) => {
  if (!view) return;
  const index = data.rows.findIndex((row) => row.name === view.name);
  if (index >= 0) {
    const [from, to] = view.zoomed?.map((time) => clamp(time, data.start, data.end)) ?? [];
    if (from < to) Object.assign(state, { from, to });
    if (view.chosen) await choose(index, Math.min(view.time, data.end));
    if ($("unfold") && (view.unfolded || rowNodes[state.index].classList.contains("extra"))) unfold(true);
    draw();
    if (view.typed !== null) $("time").value = view.typed;
  }
  scrollTo(0, view.scroll);
};

document.body.classList.add("running");
$("closures")?.addEventListener("toggle", draw);
if (state.row) {
  listen();
  drawTimeline();
  await choose(0);
} else draw();

// A phone's keyboard changes only the height, and redrawing then would wipe what is being typed.
let drawnWidth = innerWidth;
addEventListener("resize", () => drawnWidth !== (drawnWidth = innerWidth) && drawAll());
addEventListener("beforeprint", () => setPaper(true));
addEventListener("afterprint", () => setPaper(false));
document.body.classList.add("ready");
