"use strict";
// Building blocks of the report. Text only ever enters the page as text nodes, so names cannot become markup.

const colour = name => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
Object.assign(Chart.defaults, { animation: false, maintainAspectRatio: false, color: colour("soft"), borderColor: colour("line"), locale: "en-US" });
Chart.defaults.plugins.legend.display = false;
Chart.defaults.font.family = "system-ui, sans-serif";

function add(parent, tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  parent.append(element);
  return element;
}

const number = value => value.toLocaleString("en-US", Math.abs(value) >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 4 });
const percent = share => `${Number((100 * share).toFixed(share < 0.001 ? 2 : share < 0.1 ? 1 : 0))}%`;
const shorten = (text, length) => text.length > length ? `…${text.slice(1 - length)}` : text;

function seconds(time) {
  if (time < 59.95) return time === 0 ? "0" : time < 0.9995 ? `${Number((1000 * time).toPrecision(3))}ms` : `${Number(time.toPrecision(3))}s`;
  const [, large, small, step, perLarge] = [[172800, "d", "h", 3600, 24], [3599.5, "h", "m", 60, 60], [0, "m", "s", 1, 60]].find(([from]) => time >= from);
  const steps = Math.round(time / step), rest = steps % perLarge;
  return `${Math.floor(steps / perLarge)}${large}${rest ? String(rest).padStart(2, "0") + small : ""}`;
}

/** Cards of [key, label, value, text]. The exact value stays on the element, for anyone who checks the page against the JSON. */
function cards(parent, entries) {
  const row = add(parent, "div", { className: "cards" });
  for (const [key, label, value, text] of entries.filter(entry => entry[2] != null)) {
    const card = add(row, "div", { className: "card" }, label);
    Object.assign(add(card, "b", { title: String(value) }, text ?? number(value)).dataset, { figure: key, value });
  }
}

function chart(parent, title, subtitle, height, config) {
  const figure = add(parent, "figure");
  add(add(figure, "figcaption", {}, title), "span", {}, subtitle);
  const box = add(figure, "div", { className: "canvas" });
  box.style.height = `${height}px`;
  return new Chart(add(box, "canvas", { role: "img", ariaLabel: `${title}. ${subtitle}` }), config);
}

const axis = (title, format, more = {}) => ({ type: "linear", title: { display: !!title, text: title }, ticks: { callback: format, maxTicksLimit: 7, maxRotation: 0 }, ...more });

/** Labels down the side, cut to the width that the chart has. */
const labelAxis = labels => ({
  type: "category", labels, grid: { display: false }, offset: true,
  ticks: { autoSkip: false, callback(index) { return shorten(labels[index], Math.max(14, Math.floor(this.chart.width / 17))); } },
});

/** A plugin that draws dashed, labelled verticals. */
const marks = (...lines) => ({
  id: "marks",
  afterDatasetsDraw({ ctx, chartArea: area, scales }) {
    lines.filter(line => line.at != null).forEach((line, row) => {
      const x = Math.min(area.right, Math.max(area.left, scales.x.getPixelForValue(line.at))), isRight = x > (area.left + area.right) / 2;
      ctx.save();
      Object.assign(ctx, { strokeStyle: colour(line.colour), fillStyle: colour(line.colour), lineWidth: 1.5, font: "600 12px system-ui, sans-serif", textAlign: isRight ? "right" : "left" });
      ctx.setLineDash([5, 4]);
      ctx.beginPath();
      ctx.moveTo(x, area.top - 14 * (lines.length - row));
      ctx.lineTo(x, area.bottom);
      ctx.stroke();
      ctx.fillText(line.label, x + (isRight ? -5 : 5), area.top - 14 * (lines.length - row) + 10);
      ctx.restore();
    });
  },
});

/** Horizontal bars of [label, value], with the first picked out. */
function bars(parent, title, subtitle, entries, bound) {
  const labels = entries.map(([label, value]) => `${label}: ${number(value)}`);
  chart(parent, title, subtitle, 64 + 32 * entries.length, {
    type: "bar",
    data: { labels, datasets: [{ data: entries.map(([, value]) => value), backgroundColor: entries.map((_, i) => colour(i ? "other" : "plan")), maxBarThickness: 22 }] },
    options: { indexAxis: "y", layout: { padding: { top: 16 } }, scales: { x: axis("", number, { beginAtZero: true, suggestedMax: bound }), y: labelAxis(labels) } },
    plugins: [marks({ at: bound, label: `bound ${number(bound ?? 0)}`, colour: "mark" })],
  });
}

/** A table that sorts, filters and shows a page at a time. A column is [heading, value of a row, format], and has a format if it is numeric. */
function table(parent, rows, columns) {
  const pageSize = 15, box = add(parent, "div"), controls = add(box, "div", { className: "controls" });
  const filter = add(controls, "input", { type: "search", placeholder: "Filter", ariaLabel: "Filter the rows" }), position = add(controls, "span");
  const [back, on] = ["Previous", "Next"].map(text => add(controls, "button", {}, text));
  const element = add(add(box, "div", { className: "scroll" }), "table"), head = add(add(element, "thead"), "tr"), body = add(element, "tbody");
  let sorted = rows, first = 0;
  controls.style.display = rows.length <= pageSize ? "none" : "";

  function draw(from) {
    const wanted = filter.value.toLowerCase();
    const shown = wanted ? sorted.filter(row => columns.some(([, value, format]) => !format && String(value(row) ?? "").toLowerCase().includes(wanted))) : sorted;
    first = from;
    body.replaceChildren();
    for (const row of shown.slice(first, first + pageSize)) {
      const line = add(body, "tr");
      for (const [, value, format] of columns) add(line, "td", { className: format ? "number" : "" }, format ? format(value(row), row) : value(row) ?? "");
    }
    position.textContent = `${number(Math.min(first + 1, shown.length))}–${number(Math.min(first + pageSize, shown.length))} of ${number(shown.length)}`;
    [back.disabled, on.disabled] = [first === 0, first + pageSize >= shown.length];
  }

  for (const [heading, value, format] of columns) {
    const cell = add(head, "th", { className: format ? "number" : "" });
    add(cell, "button", {}, heading).onclick = () => {
      const sign = cell.ariaSort === "ascending" ? -1 : 1, key = row => value(row) ?? (format ? Infinity : "");
      for (const other of head.children) other.ariaSort = null;
      cell.ariaSort = sign > 0 ? "ascending" : "descending";
      sorted = [...rows].sort((a, b) => sign * ((key(a) > key(b)) - (key(a) < key(b))));
      draw(0);
    };
  }
  [filter.oninput, back.onclick, on.onclick] = [() => draw(0), () => draw(first - pageSize), () => draw(first + pageSize)];
  draw(0);
}

/** Draws a few of many items, and more on request. */
function gallery(parent, className, items, atOnce, draw) {
  const grid = add(parent, "div", { className }), more = add(parent, "button");
  let shown = 0;
  more.onclick = () => {
    items.slice(shown, shown += atOnce).forEach(item => draw(grid, item));
    [more.textContent, more.hidden] = [`Show more (${items.length - shown} left)`, shown >= items.length];
  };
  more.onclick();
}
