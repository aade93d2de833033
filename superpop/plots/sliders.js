// Draws the figures of _sliders.py, which supplies their data and their functions.
const HEIGHT = 300;

function add(parent, tag, attributes = {}, text = "") {
  const svg = tag === "svg" || parent instanceof SVGElement;
  const node = svg
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const name in attributes) node.setAttribute(name, attributes[name]);
  node.textContent = text;
  return parent.appendChild(node);
}

function format(value) {
  const size = Math.abs(value);
  const text = size >= 1e7 || (size > 0 && size < 1e-4)
    ? Number(value.toPrecision(6)).toExponential().replace("+", "")
    : (value + 0).toLocaleString("en-GB", { maximumSignificantDigits: 6 });
  return text.replace("-", "\u2212");
}

// About `count` round numbers from low to high.
function ticks(low, high, count, log, whole) {
  if (log && high / low >= 10) {
    const decades = Math.log10(high / low);
    const stride = Math.ceil(decades / (count + 1));
    const found = [];
    for (let k = Math.floor(Math.log10(low)); k <= Math.log10(high) + 1e-9; k += stride)
      for (const m of decades * 3 <= count + 2 ? [1, 2, 5] : [1]) found.push(m * 10 ** k);
    return found.filter((t) => t >= low * 0.999999 && t <= high * 1.000001);
  }
  const rough = Math.max((high - low) / count, whole ? 1 : 0);
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * [1, 2, 5, 10].find((m) => m * unit >= rough * 0.8);
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length }, (_, i) => (first + i) * step);
}

function scale(low, high, from, to, log) {
  const f = log ? Math.log : (value) => value;
  return (value) => from + ((to - from) * (f(value) - f(low))) / (f(high) - f(low));
}

const drawable = (value, log) => Number.isFinite(value) && (!log || value > 0);

function limits(values, y) {
  if (y.limits) return y.limits;
  const shown = values.filter((value) => drawable(value, y.log));
  if (y.log)
    return shown.length ? [Math.min(...shown) / 1.2, Math.max(...shown) * 1.2] : [1, 10];
  const [low, high] = [Math.min(0, ...shown), Math.max(0, ...shown)];
  return low < high ? [low * 1.05, high * 1.05] : [0, 1];
}

// Draw grid, ticks and labels. Return the plotting area and its two scales.
function drawAxes(svg, { x, y }, [low, high], width) {
  const yTicks = ticks(low, high, 5, y.log);
  const left = 32 + 7.5 * Math.max(3, ...yTicks.map((t) => format(t).length));
  const [right, top, bottom] = [width - 20, 10, HEIGHT - 46];
  const [first, last] = [x.values[0], x.values.at(-1)];
  const px = scale(first, last, left, right, x.log);
  const py = scale(low, high, bottom, top, y.log);
  const rule = (d, opacity) => add(svg, "path", { d, opacity, stroke: "currentColor" });
  const write = (text, anchor, place) => add(svg, "text", { "text-anchor": anchor, ...place }, text);
  for (const t of yTicks) {
    rule(`M${left} ${py(t)}H${right}`, t === 0 ? 0.45 : 0.12);
    write(format(t), "end", { x: left - 6, y: py(t) + 4 });
  }
  for (const t of ticks(first, last, width / 95, x.log, x.values.every(Number.isInteger))) {
    rule(`M${px(t)} ${top}V${bottom}`, 0.12);
    write(format(t), "middle", { x: px(t), y: bottom + 18 });
  }
  write(x.label, "middle", { x: (left + right) / 2, y: HEIGHT - 8 });
  write(y.label, "middle", { transform: `translate(13 ${(top + bottom) / 2}) rotate(-90)` });
  // A nested svg clips the curves to the axes.
  const box = { x: left - 4, y: top - 4, width: right - left + 8, height: bottom - top + 8 };
  const area = add(svg, "svg", { ...box, viewBox: Object.values(box).join(" ") });
  area.style.cssText = `width:${box.width}px;height:${box.height}px;overflow:hidden`;
  return { area, px, py };
}

function drawCurve({ area, px, py }, { x, y }, curve, values) {
  let [d, pen] = ["", "M"];
  values.forEach((value, i) => {
    if (!drawable(value, y.log)) return (pen = "M");
    const [cx, cy] = [px(x.values[i]), Math.max(-1e5, Math.min(1e5, py(value)))];
    d += `${pen}${cx.toFixed(1)} ${cy.toFixed(1)}`;
    pen = "L";
    if (x.step && values.length <= 30) add(area, "circle", { cx, cy, r: 3.5, fill: curve.colour });
  });
  add(area, "path", {
    d, class: "curve", fill: "none", stroke: curve.colour, "stroke-width": 2.5,
    "stroke-linejoin": "round", "stroke-dasharray": curve.dashed ? "7 5" : "none",
  });
}

function mount(root, functions) {
  const spec = JSON.parse(root.dataset.spec);
  root.replaceChildren();
  const legend = add(root, "div", { class: "legend" });
  for (const { name, colour, dashed } of spec.curves) {
    const item = add(legend, "span");
    add(item, "i", { style: `border-top:3px ${dashed ? "dashed" : "solid"} ${colour}` });
    item.append(name);
  }
  const svg = add(root, "svg", { role: "img", "aria-label": spec.alt });
  const inputs = spec.controls.map(({ label, min, max, step, start }) => {
    const row = add(root, "label");
    add(row, "span", {}, label);
    const input = add(row, "input", { type: "range", min, max, step, value: start, "aria-label": label });
    add(row, "output", { "aria-hidden": true });
    return input;
  });
  const evaluate = (setting) => functions.map((f) => spec.x.values.map((x) => f(x, ...setting)));
  // The starting curves stay in range, or the axis would rescale a change away.
  const starting = evaluate(spec.controls.map((control) => control.start)).flat();

  function draw() {
    for (const input of inputs) input.nextSibling.textContent = format(input.valueAsNumber);
    root.drawn = evaluate(inputs.map((input) => input.valueAsNumber));
    svg.replaceChildren();
    const range = limits([...starting, ...root.drawn.flat()], spec.y);
    const axes = drawAxes(svg, spec, range, root.clientWidth || 600);
    spec.curves.forEach((curve, i) => drawCurve(axes, spec, curve, root.drawn[i]));
  }
  root.addEventListener("input", draw);
  // The book and Jupyter both bind the arrow keys, to turn pages and to change cells.
  root.addEventListener("keydown", (event) => event.key.startsWith("Arrow") && event.stopPropagation());
  new ResizeObserver(draw).observe(root);
  draw();
}

function mountAll(key, functions) {
  for (const root of document.querySelectorAll(`.superpop-sliders[data-key="${key}"]`))
    if (!root.drawn) mount(root, functions);
}
