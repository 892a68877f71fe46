// Users' text enters the page only through textContent and attributes, never as markup.
"use strict";
const get = (id) => document.getElementById(id);
const data = JSON.parse(get("explorer-data").textContent);
const [measureBox, referenceBox, electrodeBox, contrastBox, scaleBox] =
  ["measure", "reference", "electrode", "contrast", "scale"].map(get);
const COLOURS = ["#542788", "#e08214", "#0072b2", "#009e73", "#7f3b08", "#cc79a7", "#555555"];
const DASHES = ["none", "7 3", "7 3 2 3", "3 2"];
const PLOT = { left: 58, right: 548, top: 12, bottom: 290 };

function add(parent, tag, attributes = {}, text = "") {
  const child = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) child.setAttribute(name, value);
  child.textContent = text;
  return parent.appendChild(child);
}

function offer(box, names) {
  const earlier = names.indexOf(box.selectedOptions[0]?.textContent);
  box.replaceChildren();
  names.forEach((name, index) => add(box, "option", { value: index }, name));
  box.selectedIndex = Math.max(earlier, 0);
  box.parentElement.hidden = !names.some(Boolean);
}

const measure = () => data.measures[measureBox.selectedIndex];
const contrast = () => measure().contrasts[contrastBox.selectedIndex];
const isCurve = () => typeof measure().steps[0] === "number";
const stepName = (step) => (isCurve() ? `${Number(step.toPrecision(3))} s` : step);
const chosen = (box) => box.selectedOptions[0]?.textContent ?? "";
const measureName = () => [measure().label, ...(chosen(referenceBox) ? [measure().preposition, chosen(referenceBox)] : [])].join(" ");
const atScale = () => (chosenStep() === "" ? "" : `, ${stepName(chosenStep())}`);
const chosenStep = () => measure().steps[scaleBox.valueAsNumber];
const cellName = () => `${measureName()} at ${chosen(electrodeBox)}${atScale()}`;
const lineStyle = (index) => ({
  stroke: COLOURS[index % COLOURS.length], "stroke-dasharray": DASHES[index % DASHES.length],
  "stroke-width": 2, fill: "none",
});

function cell(values, step = scaleBox.valueAsNumber, channel = electrodeBox.selectedIndex) {
  const row = referenceBox.selectedIndex * data.channels.length + channel;
  return values?.[row * measure().steps.length + step] ?? null;
}

function runsOf(values) {
  const runs = [[]];
  measure().steps.forEach((_, step) => (cell(values, step) === null ? runs.push([]) : runs.at(-1).push(step)));
  return runs.filter((run) => run.length);
}

function buildHead() {
  const placed = data.places.flatMap((place, channel) => (place ? [{ channel, x: 140 * place[0], y: -140 * place[1] }] : []));
  const head = get("head");
  head.parentElement.hidden = !placed.length;
  const reach = Math.max(170, ...placed.map(({ x, y }) => Math.max(Math.abs(x), Math.abs(y)) + 20));
  head.setAttribute("viewBox", `${-reach} ${-reach} ${2 * reach} ${2 * reach}`);
  add(head, "path", { d: "M-16-139 0-162 16-139A140 140 0 1 1-16-139 140 140 0 0 1 16-139", fill: "none", stroke: "#888" });
  const radius = Math.min(15, 88 / Math.sqrt(placed.length));
  for (const electrode of placed) {
    const name = data.channels[electrode.channel];
    const button = add(head, "g", { role: "button", "aria-label": name, transform: `translate(${electrode.x} ${electrode.y})` });
    electrode.dot = add(button, "circle", { r: radius });
    add(button, "text", { "font-size": 0.68 * radius, "text-anchor": "middle", dy: "0.35em" }, name.slice(0, 5));
    electrode.button = button;
    button.addEventListener("click", () => pick(electrode));
    button.addEventListener("keydown", (event) => move(event, electrode, placed));
  }
  return placed;
}

function pick(electrode) {
  electrodeBox.selectedIndex = electrode.channel;
  update();
  electrode.button.focus();
}

function move(event, from, placed) {
  const way = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
  if (!way && event.key !== "Enter" && event.key !== " ") return;
  event.preventDefault();
  const ahead = (to) => (way ? (to.x - from.x) * way[0] + (to.y - from.y) * way[1] : 0);
  const cost = (to) => ((to.x - from.x) ** 2 + (to.y - from.y) ** 2) / ahead(to);
  pick(placed.filter((to) => ahead(to) > 1).sort((a, b) => cost(a) - cost(b))[0] ?? from);
}

function paintHead() {
  const first = measure().conditions[0], test = contrast()?.difference ? contrast() : null;
  const values = electrodes.map(({ channel }) => cell(test ? test.difference : first.mean, undefined, channel));
  const present = values.filter((value) => value !== null);
  const low = Math.min(...present), high = Math.max(...present);
  const current = electrodes.find(({ channel }) => channel === electrodeBox.selectedIndex);
  electrodes.forEach((electrode, index) => {
    const value = values[index], differs = cell(test?.differs, undefined, electrode.channel) === 1;
    const share = (test ? Math.abs(value) / Math.max(-low, high) : (value - low) / (high - low)) || 0;
    electrode.dot.setAttribute("fill", value === null ? "#ccc" : `hsl(${test && value < 0 ? 210 : 20} 85% ${97 - 37 * share}%)`);
    electrode.button.setAttribute("class", differs ? "differs" : "");
    electrode.button.setAttribute("aria-pressed", electrode === current);
    electrode.button.setAttribute("tabindex", electrode === (current ?? electrodes[0]) ? 0 : -1);
  });
  const span = present.length ? `from ${low} to ${high}` : "with no value here";
  const rings = get("head").querySelector(".differs") ? " A thick ring marks corrected p < 0.05." : "";
  get("head-note").textContent = `${measureName()}${atScale()}: ` + (test
    ? `${test.name}, ${span}. Blue is negative.${rings}`
    : `${first.name || "the mean"}, ${span}. Darker is higher.`);
}

function drawAxes(chart, values) {
  const { steps, label } = measure(), { left, right, top, bottom } = PLOT;
  const pad = 0.05 * (Math.max(...values) - Math.min(...values)) || 0.1;
  const low = Math.min(...values) - pad, high = Math.max(...values) + pad;
  const y = (value) => bottom - ((value - low) / (high - low)) * (bottom - top);
  const atSeconds = (seconds) => left + 8 + ((right - left - 16) * Math.log(seconds / steps[0])) / (Math.log(steps.at(-1) / steps[0]) || 1);
  const x = (step) => (isCurve() ? atSeconds(steps[step]) : left + ((right - left) * (step + 0.5)) / steps.length);
  if (isCurve() && measure().followsFilters) {
    const [from, to] = data.clear.map((seconds) => (seconds ? Math.min(right, Math.max(left, atSeconds(seconds))) : null));
    for (const [start, stop] of [[left, from ?? left], [to ?? right, right]].filter(([a, b]) => a < b))
      add(chart, "rect", { class: "filtered", x: start, y: top, width: stop - start, height: bottom - top, fill: "#e8e8e8" });
  }
  const power = 10 ** Math.floor(Math.log10((high - low) / 3));
  const gap = power * [5, 2, 1].find((factor) => factor * power <= (high - low) / 2.999);
  for (let tick = Math.ceil(low / gap); tick * gap <= high; tick++) {
    add(chart, "path", { d: `M${left} ${y(tick * gap)}H${right}`, stroke: "#ddd" });
    add(chart, "text", { x: left - 5, y: y(tick * gap) + 4, "text-anchor": "end" }, Number((tick * gap).toPrecision(6)));
  }
  steps.forEach((step, index) => {
    if (index % Math.ceil(steps.length / 6) === 0) add(chart, "text", { x: x(index), y: bottom + 30, "text-anchor": "middle" }, stepName(step));
  });
  add(chart, "text", { transform: `translate(12 ${(top + bottom) / 2}) rotate(-90)`, "text-anchor": "middle" }, label);
  return { x, y };
}

function drawChart() {
  const chart = get("chart"), { conditions, steps } = measure();
  chart.replaceChildren();
  const values = conditions.flatMap((one) => [one.mean, one.low, one.high, one.chance])
    .flatMap((column) => steps.map((_, step) => cell(column, step))).filter((value) => value !== null);
  if (!values.length) return add(chart, "text", { x: 280, y: 150, "text-anchor": "middle" }, chosen(electrodeBox) === chosen(referenceBox) ? "This electrode is the reference." : "This electrode has no value.");
  const { x, y } = drawAxes(chart, values);
  conditions.forEach((one, index) => {
    const style = lineStyle(index), shift = isCurve() ? 0 : 5 * (index - (conditions.length - 1) / 2);
    const points = (column, run) => run.map((step) => `${x(step) + shift},${y(cell(column, step))}`).join(" ");
    const level = (column, step) => [-14, 14].map((side) => `${x(step) + side},${y(cell(column, step))}`).join(" ");
    const runs = (column) => (isCurve() ? runsOf(column) : runsOf(column).flat().map((step) => [step]));
    for (const run of runs(one.low))
      add(chart, "polygon", { points: `${points(one.low, run)} ${points(one.high, [...run].reverse())}`, fill: style.stroke, "fill-opacity": 0.15, stroke: run.length > 1 ? "none" : style.stroke });
    for (const run of runs(one.mean)) {
      if (run.length > 1) add(chart, "polyline", { points: points(one.mean, run), class: "mean", ...style });
      else add(chart, "circle", { cx: x(run[0]) + shift, cy: y(cell(one.mean, run[0])), r: 3, fill: style.stroke });
    }
    for (const run of runs(one.chance).map((own) => (own.length > 1 ? points(one.chance, own) : level(one.chance, own[0]))))
      add(chart, "polyline", { class: "chance", points: run, fill: "none", stroke: "#333", "stroke-dasharray": "1 3" });
  });
  steps.forEach((_, step) => {
    if (cell(contrast()?.differs, step)) add(chart, "circle", { class: "differs", cx: x(step), cy: PLOT.bottom + 9, r: 3 });
  });
  add(chart, "path", { d: `M${x(scaleBox.valueAsNumber)} ${PLOT.top}V${PLOT.bottom}`, stroke: "#1c1c1c" });
}

function captionChart() {
  const marks = [
    ["polygon", `${isCurve() ? "Bands" : "Bars"} are 95 % intervals over subjects.`],
    [".chance", "Dotted lines are chance."],
    [".differs", "Dots along the bottom mark corrected p < 0.05."],
    [".filtered", "A filter shapes the grey scales."],
  ];
  const notes = marks.filter(([mark]) => get("chart").querySelector(mark)).map(([, note]) => note);
  get("chart-note").textContent = [`${measureName()} at ${chosen(electrodeBox)}.`, ...notes].join(" ");
}

// The conditions' means may rest on other people than a contrast does, so it gives its own two.
function testInWords(test) {
  if (test.note || cell(test.difference) === null) return test.note || "no value here";
  const subjects = `${cell(test.subjects)} subjects`;
  const basis = test.design === "score" ? `the slope in ${subjects} is`
    : `the ${subjects}${test.design === "paired" ? " who have both" : ""} give ${cell(test.first)} and ${cell(test.second)}. The difference is`;
  const interval = cell(test.low) === null ? "" : ` (${cell(test.low)} to ${cell(test.high)})`;
  const p = cell(test.p_corrected) === null ? "with no test" : `corrected p ${cell(test.p_corrected)}`;
  return `${basis} ${cell(test.difference)}${interval}, ${p}`;
}

function fillValues() {
  get("cell-name").textContent = cellName();
  const body = get("values"), { conditions } = measure(), test = contrast();
  body.replaceChildren();
  conditions.forEach((one, index) => {
    const row = add(body, "tr"), name = add(row, "td");
    const key = name.appendChild(document.createElementNS(get("chart").namespaceURI, "svg"));
    key.setAttribute("viewBox", "0 0 30 10");
    add(key, "path", { d: "M0 5H26", ...lineStyle(index) });
    name.append(one.name || "all records");
    for (const column of ["mean", "low", "high", "chance", "subjects"]) add(row, "td", { "data-name": column }, cell(one[column]) ?? "");
  });
  get("test").textContent = test ? `${cellName()}, ${test.name}: ${testInWords(test)}.` : "";
  const warnings = new Set([...conditions, ...(test ? [test] : [])].map((one) => one.warnings[cell(one.warned)]).filter(Boolean));
  get("caution").textContent = warnings.size ? `Warning: ${[...warnings].join("; ")}.` : "";
}

function update() {
  get("scale-name").textContent = stepName(chosenStep());
  scaleBox.setAttribute("aria-valuetext", get("scale-name").textContent);
  paintHead();
  drawChart();
  captionChart();
  fillValues();
}

function leaveEmptyElectrode() {
  const hasValue = (channel) => measure().conditions.some((one) => cell(one.mean, undefined, channel) !== null);
  if (!hasValue(electrodeBox.selectedIndex))
    electrodeBox.selectedIndex = Math.max(0, data.channels.findIndex((_, channel) => hasValue(channel)));
}

function changeMeasure() {
  const { references, contrasts, steps } = measure();
  offer(referenceBox, references);
  offer(contrastBox, contrasts.map((one) => one.name));
  if (Number(scaleBox.max) !== steps.length - 1) {
    scaleBox.max = steps.length - 1;
    scaleBox.value = Math.floor((steps.length - 1) / 2);
  }
  leaveEmptyElectrode();
  update();
}

offer(measureBox, data.measures.map((one) => one.label));
offer(electrodeBox, data.channels);
// Δlog F and ρ have nothing to show at their reference, which is often the first electrode.
const references = data.measures.flatMap((one) => one.references);
electrodeBox.selectedIndex = Math.max(0, data.channels.findIndex((name) => !references.includes(name)));
const electrodes = buildHead();
measureBox.addEventListener("input", changeMeasure);
for (const box of [referenceBox, electrodeBox, contrastBox, scaleBox]) box.addEventListener("input", update);
// On the way back to this page, a browser restores the controls without telling their listeners.
addEventListener("pageshow", () => setTimeout(changeMeasure));
changeMeasure();
get("explorer-tool").hidden = false;
