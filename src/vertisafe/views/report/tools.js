// Small helpers. All text reaches the page as text nodes, so no id can become markup.

const $ = (id) => document.getElementById(id);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.flat().filter(Boolean));
  return node;
}
const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS(document.querySelector(".defs").namespaceURI, tag), attributes, children);
const path = (kind, d) => svg("path", { class: kind, d });
const note = (...children) => html("p", { class: "note" }, ...children);
const put = (node, ...children) => node.replaceChildren(...children.flat().filter(Boolean));

const number = (n) => n.toLocaleString("en-US");
const count = (n, noun) => `${number(n)} ${noun}${n === 1 ? "" : "s"}`;
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const widthOf = (node) => node.getBoundingClientRect().width;

const ruler = document.createElement("canvas").getContext("2d");
function textWidth(text, font) {
  ruler.font = `${font} ${getComputedStyle(document.body).fontFamily}`;
  return ruler.measureText(text).width;
}

/** The reverse of `pack` in packing.py. */
async function unpack(node) {
  const text = atob(node.textContent);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return expand(JSON.parse(await new Response(stream).text()));
}

function expand(value) {
  if (value === null || typeof value !== "object") return value;
  if (value.steps) {
    let sum = 0;
    return value.steps.map((step) => (sum += step * value.unit));
  }
  for (const key of Array.isArray(value) ? value.keys() : Object.keys(value)) value[key] = expand(value[key]);
  return value;
}

/** How many of the sorted values are at most `value`. */
function rank(sorted, value) {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Of intervals given as start, end, start, end…, the one around `time`, or null. */
function around(edges, time) {
  const passed = rank(edges, time);
  return passed % 2 ? [edges[passed - 1], edges[passed]] : null;
}

const data = await unpack($("data"));
