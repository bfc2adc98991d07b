// Choosing a cell of the grid, by pointer or keyboard, and showing its replanned day.

const replans = $("replans") && (await unpack($("replans")));
let chosenCell = null;

function chooseCell(cell) {
  const changes = replans.changes[cell.dataset.case];
  for (const one of $("grid").querySelectorAll("[tabindex='0']")) fill(one, { tabindex: -1, "aria-selected": false }, []);
  chosenCell = fill(cell, { tabindex: 0, "aria-selected": true }, []);
  put($("case-words"), html("b", {}, `${cell.dataset.title}.`), ` ${cell.dataset.words}`);
  [$("case").hidden, $("case-day").hidden] = [false, !changes];
  if ($("case-day").open) drawCase();
  else $("case-day").open = true;
}

function drawCase() {
  const changes = chosenCell && replans.changes[chosenCell.dataset.case];
  if (changes && $("case-day").open) drawDays($("days"), replans.given, changes, names, 6);
}

function showAllRows(all) {
  const button = $("all-rows");
  button.dataset.closed ??= button.textContent;
  button.setAttribute("aria-expanded", all);
  put(button, all ? "Show fewer" : button.dataset.closed);
  $("grid").classList.toggle("unfolded", all);
}

function onCellKey(event) {
  const cell = event.target.closest("td");
  if (!cell || event.altKey || event.ctrlKey || event.metaKey) return;
  const [row, column, last] = [cell.parentElement.sectionRowIndex, cell.cellIndex, cell.parentElement.cells.length - 1];
  const place = {
    ArrowUp: [row - 1, column], ArrowDown: [row + 1, column], ArrowLeft: [row, column - 1], ArrowRight: [row, column + 1],
    Home: [row, 1], End: [row, last], Enter: [row, column], " ": [row, column],
  }[event.key];
  if (!place) return;
  event.preventDefault();
  const next = $("grid").tBodies[0].rows[place[0]]?.cells[place[1]];
  if (!next?.matches("td")) return;
  if (next.closest(".extra")) showAllRows(true);
  next.focus();
  chooseCell(next);
}

if (replans) {
  $("grid").querySelector("[data-worst]").tabIndex = 0;
  $("grid").onclick = ({ target }) => target.matches("td") && chooseCell(target);
  $("grid").onkeydown = onCellKey;
  $("case-day").ontoggle = drawCase;
  if ($("all-rows")) $("all-rows").onclick = () => showAllRows(!$("grid").classList.contains("unfolded"));
}
