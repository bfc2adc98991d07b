// Times in the schedule's notation, as `Notation.format` writes them. Times are whole microseconds.

const SECOND = 1e6;
const MINUTE = 60 * SECOND;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;
const notation = data.notation;
const dayStarts = notation.days?.map((day) => day[0]);
const dayOf = (time) => notation.days[rank(dayStarts, time) - 1];
const two = (n) => String(n).padStart(2, "0");

/** The shortest decimal that reads back as the same time. */
function formatNumber(time) {
  const [rest, unit] = [time % notation.unit, notation.unit];
  let digits = 0;
  while (digits < 10 && Math.round(Number((rest / unit).toFixed(digits)) * unit) !== rest) digits++;
  const text = (time - rest) / unit + (rest / unit).toFixed(digits).slice(1);
  if (!notation.mark) return text;
  return text.replace(".", notation.mark) + (/^[1-9]\d{0,2}\.\d{3}$/.test(text) ? "0" : "");
}

function formatClock(time) {
  const [hour, micros] = [Math.floor(time / HOUR), time % MINUTE];
  const fraction = micros % SECOND ? `.${String(micros % SECOND).padStart(6, "0")}`.replace(/0+$/, "") : "";
  const seconds = micros ? `:${two(Math.floor(micros / SECOND))}${fraction}` : "";
  const rest = `:${two(Math.floor((time % HOUR) / MINUTE))}${seconds}`;
  return notation.twelve && hour < 24 ? `${hour % 12 || 12}${rest} ${hour < 12 ? "AM" : "PM"}` : two(hour) + rest;
}

/** The page gives the operating day's date once, at the top. */
function format(time) {
  const text = formatInFull(time);
  return text.startsWith(data.datePrefix) ? text.slice(data.datePrefix.length) : text;
}

function formatInFull(time) {
  if (notation.numeric) return formatNumber(time);
  if (notation.days) {
    const [, shift, before, after] = dayOf(time);
    return before + formatClock(time + shift) + after;
  }
  if (notation.hhmm && time % MINUTE === 0 && time < 100 * HOUR) {
    return two(Math.floor(time / HOUR)) + two((time % HOUR) / MINUTE);
  }
  return formatClock(time);
}

const span = ([start, end]) => `from ${format(start)} ${end > data.end ? "on" : `to ${format(end)}`}`;

function parseClock(text) {
  if (!notation.hhmm && !text.includes(":")) return NaN;
  const match = /^(\d+)(?::?([0-5]\d))(?::([0-5]\d(?:\.\d+)?))?\s*(?:([ap])m)?$/i.exec(text.trim());
  if (!match || (match[4] && match[1] > 12)) return NaN;
  const hour = match[4] ? (match[1] % 12) + (/p/i.test(match[4]) ? 12 : 0) : Number(match[1]);
  return hour * HOUR + match[2] * MINUTE + Math.round((match[3] ?? 0) * SECOND);
}

/** A typed time, or NaN. A clock time with no date is on the day now chosen. */
function parse(text) {
  if (notation.numeric) {
    const plain = notation.mark === "," ? text.replace(",", ".") : text;
    return /^(\d+\.?\d*|\.\d+)$/.test(plain) ? Math.round(plain * notation.unit) : NaN;
  }
  if (!notation.days) return parseClock(text);
  const today = dateOf(state.time);
  for (const day of notation.days) {
    const [start, shift, before, after] = day;
    const rest = text.startsWith(before) ? text.slice(before.length) : dateOf(start) === today ? text : "";
    const time = parseClock(after && rest.endsWith(after) ? rest.slice(0, -after.length) : rest) - shift;
    if (time >= start && time + shift < DAY && dayOf(time) === day) return time;
  }
  return NaN;
}

/** The smallest round length of time that is at least `least`. */
function roundStep(least) {
  const decimal = (unit) => {
    const power = unit * 10 ** Math.floor(Math.log10(least / unit));
    return Math.max(Math.round([1, 2, 5, 10].map((n) => n * power).find((step) => step >= least)), 1);
  };
  if (notation.numeric) return decimal(notation.unit);
  if (least <= SECOND) return decimal(SECOND);
  const sixty = [2, 5, 10, 15, 30, 60];
  const steps = [
    ...sixty.map((n) => n * SECOND),
    ...sixty.map((n) => n * MINUTE),
    ...[2, 3, 6, 12, 24].map((n) => n * HOUR),
  ];
  return steps.find((step) => step >= least) ?? decimal(DAY);
}

const dateOf = (time) => dayOf(time)[2].replace(/[T ]$/, "");

/** Round times in view, as [time, label], far enough apart for their labels. */
function axisTicks(width, view = state) {
  for (let room = 56; ; room *= 1.3) {
    const step = roundStep(((view.to - view.from) * room) / Math.max(width, 1));
    const ticks = step >= DAY && notation.days ? midnights(step / DAY, view) : multiples(step, view);
    const widest = Math.max(0, ...ticks.map(([, label]) => textWidth(label, "11.5px")));
    if (ticks.length < 2 || widest * 1.5 + 4 < (step / (view.to - view.from)) * width) return ticks;
  }
}

function midnights(every, view) {
  const days = notation.days.filter(([start, shift]) => start + shift === 0).filter((_, i) => i % every === 0);
  return days.filter(([start]) => start >= view.from && start <= view.to).map(([start]) => [start, dateOf(start)]);
}

function multiples(step, view) {
  const ticks = [];
  for (const [i, [start, shift]] of (notation.days ?? [[0, 0]]).entries()) {
    const last = Math.min(view.to, (dayStarts?.[i + 1] ?? Infinity) - 1);
    for (
      let time = Math.ceil((Math.max(start, view.from) + shift) / step) * step - shift;
      time <= last;
      time += step
    ) {
      const newDay = time > 0 && time + shift === 0;
      ticks.push([time, !notation.days ? format(time) : newDay ? dateOf(time) : formatClock(time + shift)]);
    }
  }
  return ticks;
}
