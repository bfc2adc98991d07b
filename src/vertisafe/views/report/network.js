// The network, with what the chosen closure does to it.

const portIndex = new Map(data.ports.map((port, index) => [port.id, index]));
const CROWDED = 30;
const linked = new Set(data.links.map(String));

/** Each vertiport's place in pixels, and the height that they need. */
function placePorts(width) {
  const [xs, ys] = [0, 1].map((axis) => data.ports.map((port) => port.at[axis]));
  const [left, top] = [Math.min(...xs), Math.min(...ys)];
  const [wide, tall] = [Math.max(...xs) - left, Math.max(...ys) - top];
  const scale = Math.min(
    Math.max(width - 72, 1) / (wide || 1e-9),
    (data.ports.length > 30 ? 460 : 320) / (tall || 1e-9),
  );
  const points = data.ports.map(({ at }) => [
    (width - wide * scale) / 2 + (at[0] - left) * scale,
    28 + (at[1] - top) * scale,
  ]);
  return [points, tall * scale + 56];
}

/** A line between two vertiports, bowed by `bend`, and the arrowhead at its end. */
function arrow([ax, ay], [bx, by], radius, bend = 0) {
  const [cx, cy] = [(ax + bx) / 2 + (by - ay) * bend, (ay + by) / 2 - (bx - ax) * bend];
  const length = Math.hypot(bx - cx, by - cy) || 1;
  const [ux, uy] = [(bx - cx) / length, (by - cy) / length];
  const [x, y] = [bx - ux * (radius + 2), by - uy * (radius + 2)];
  const head = `M${x} ${y}l${-8 * ux - 3.5 * uy} ${-8 * uy + 3.5 * ux}l${7 * uy} ${-7 * ux}z`;
  return [`M${ax} ${ay}Q${cx} ${cy} ${x} ${y}`, head];
}

function symbol([x, y], role, radius) {
  if (role === "closed") {
    return [path("node closed", `M${x - 7} ${y - 7}h14v14h-14z`), path("sign", `M${x - 4} ${y - 4}l8 8m0-8l-8 8`)];
  }
  if (role === "shut") {
    return [svg("circle", { class: "node shut", cx: x, cy: y, r: 7 }), path("sign", `M${x - 4} ${y}h8`)];
  }
  if (role === "short") {
    return [path("node short", `M${x} ${y - 10}l10 17h-20z`), path("sign", `M${x} ${y - 4}v5.5m0 1.5v2`)];
  }
  return [svg("circle", { class: `node ${role ?? ""}`, cx: x, cy: y, r: role ? 6 : radius })];
}

/** Top left corners for a label of width `wide`, `gap` away from a point: above, below, beside, diagonal. */
function spotsAround([x, y], wide, gap) {
  const beside = [
    [gap + 2, -7],
    [gap - 2, -gap - 11],
    [gap - 2, gap - 3],
  ];
  const either = beside.flatMap(([dx, dy]) => [
    [x + dx, y + dy],
    [x - dx - wide, y + dy],
  ]);
  return [[x - wide / 2, y - gap - 14], [x - wide / 2, y + gap], ...either];
}

/** Labels, the marked vertiports' first. Where it is crowded those move out on a line, and others go. */
function portLabels(points, roles, width, height) {
  const others = data.ports.length > CROWDED ? [] : [...data.ports.keys()].filter((index) => !roles.has(index));
  const labelled = [...roles.keys(), ...others];
  const taken = labelled.map((index) => [points[index][0] - 9, points[index][1] - 9, 18, 18]);
  const overlap = (a, b) => a[0] < b[0] + b[2] && b[0] < a[0] + a[2] && a[1] < b[1] + b[3] && b[1] < a[1] + a[3];
  return labelled.flatMap((index) => {
    const [[x, y], { name, pads }, marked] = [points[index], data.ports[index], roles.has(index)];
    const text = `${name.length > 26 ? `${name.slice(0, 25)}…` : name} (${pads ?? "∞"})`;
    const wide = textWidth(text, `${marked ? 700 : 400} 12px`);
    const box = [11, 22, 34]
      .flatMap((gap) => spotsAround([x, y], wide, gap))
      .map(([left, top]) => [clamp(left, 0, width - wide), clamp(top, 0, height - 14), wide, 14])
      .find((box) => !taken.some((other) => overlap(box, other)));
    if (!box) return [];
    taken.push([box[0] - 3, box[1], wide + 6, 14]);
    const [dx, dy] = [clamp(x, box[0], box[0] + wide) - x, clamp(y, box[1], box[1] + 14) - y];
    const label = svg("text", { x: box[0], y: box[1] + 11, class: marked ? "marked" : "" }, text);
    return { label, leader: Math.hypot(dx, dy) > 14 ? `M${x} ${y}l${dx} ${dy}` : "" };
  });
}

function drawNetwork(short, orders) {
  const width = widthOf($("map"));
  const [points, height] = placePorts(width);
  const radius = data.ports.length > CROWDED ? 2.5 : 5;
  const roles = new Map();
  const mark = (ports, role) => ports.forEach((port) => roles.has(port) || roles.set(port, role));
  mark(state.row?.closed ?? [], "closed");
  mark(short, "short");
  mark(data.shutPorts.filter((port) => around(data.ports[port].shut, state.time)), "shut");
  if (!data.infeasible) mark(state.detail?.usage.map((usage) => usage.port) ?? [], "affected");

  const links = data.links.map(([a, b]) => [
    ...arrow(points[a], points[b], roles.has(b) ? 8 : radius),
    linked.has(`${b},${a}`),
  ]);
  const pairs = new Map(orders.filter((order) => order.alternate).map((o) => [JSON.stringify([o.to, o.alternate]), o]));
  const diversions = [...pairs.values()]
    .filter((order) => order.to !== order.alternate)
    .map((order) => arrow(points[portIndex.get(order.to)], points[portIndex.get(order.alternate)], 7, 0.2));
  const nodes = [...data.ports.keys()]
    .sort((a, b) => roles.has(a) - roles.has(b))
    .map((index) => {
      const { id, name, pads } = data.ports[index];
      const title = `${id}${name && name !== id ? `, ${name}` : ""}: ${pads === null ? "unlimited pads" : count(pads, "pad")}`;
      const node = svg("g", {}, svg("title", {}, title), symbol(points[index], roles.get(index), radius));
      const row = data.rows.findIndex((row) => row.name === id);
      node.classList.toggle("choice", row >= 0);
      if (row >= 0) node.onclick = () => choose(row);
      return node;
    });
  const labels = portLabels(points, roles, width, height);
  $("map").setAttribute("height", height);
  put(
    $("map"),
    path("link", links.map(([line]) => line).join("")),
    path("head", links.map(([, head, twoWay]) => (twoWay ? "" : head)).join("")),
    diversions.flatMap(([line, head]) => [path("diversion", line), path("diverted", head)]),
    path("leader", labels.map(({ leader }) => leader).join("")),
    nodes,
    labels.map(({ label }) => label),
  );
  drawMapKey(new Set(roles.values()), diversions.length > 0, points.length - labels.length);
}

function drawMapKey(roles, diverting, unlabelled) {
  const key = (marks, text) =>
    html("li", {}, marks && svg("svg", { width: 18, height: 16, "aria-hidden": true }, marks), text);
  const words = { closed: "Closed", shut: "Shut down at this time", short: data.rated ? "Short of pads or landings" : "Short of pads", affected: "May take aircraft" };
  put(
    $("map-key"),
    Object.entries(words).map(([role, text]) => roles.has(role) && key(symbol([9, 9], role), text)),
    diverting && key(path("diversion", "M0 8H18"), "Diversion"),
    key(null, `Pads in brackets${unlabelled ? `; no room for ${count(unlabelled, "label")}` : ""}`),
  );
}
