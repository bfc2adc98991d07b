// The page of one replan.

document.body.classList.add("running");
const redraw = drawDays($("days"), data.given, data.changes, new Map(data.names));

function setPaper(paper) {
  document.body.classList.toggle("paper", paper);
  redraw();
}

let drawnWidth = innerWidth;
addEventListener("resize", () => drawnWidth !== (drawnWidth = innerWidth) && redraw());
addEventListener("beforeprint", () => setPaper(true));
addEventListener("afterprint", () => setPaper(false));
document.body.classList.add("ready");
