// The report's state, and helpers that read it.

/**
 * What is chosen, and the times in view. `detail` is null for a row whose detail was left out.
 * Times before `data.start`, a live day's now, are never in view: they are not examined, and would look safe.
 */
const state = { index: 0, row: data.rows[0], detail: null, time: data.opens, from: data.opens, to: data.end };

const names = new Map(data.ports.map((port) => [port.id, port.name]));
const nameOf = (id) => names.get(id) ?? id;
const unbroken = (text) => html("span", { class: "whole" }, text);

const toPixel = (time, width) => ((time - state.from) / (state.to - state.from)) * width;
const hasPlan = () => !around(state.row.unsafe, state.time) && !around(state.row.undecided, state.time);
const hasDetail = () => state.detail !== null && state.detail.since <= state.time && state.time < state.detail.until;
