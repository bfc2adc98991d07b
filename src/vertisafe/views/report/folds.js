// What is folded away opens for a link that leads into it, and for printing.

function reveal(hash) {
  const target = $(hash.slice(1));
  if (!target?.closest("details:not([open])")) return;
  for (let node = target; node; node = node.parentElement) if (node.matches("details")) node.open = true;
  target.scrollIntoView();
}

let openedForPaper = [];

function unfoldForPaper(paper) {
  if (paper) openedForPaper.push(...document.querySelectorAll(":is(.fold, .printed):not([open])"));
  for (const node of openedForPaper) node.open = paper;
  if (!paper) openedForPaper = [];
}

document.addEventListener("click", ({ target }) => reveal(target.closest("a[href^='#']")?.hash ?? ""));
addEventListener("hashchange", () => reveal(location.hash));
reveal(location.hash);
