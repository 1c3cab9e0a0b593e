// One card per predicate: a number line or a plane, and controls for the slice and the range.

// An axis with at most this many whole values is drawn value by value.
const MOST_COLUMNS = 48;
// Its middle is left out, so that a dot there stays visible.
const CROSS = "m-10 -10l6 6m8 8l6 6m0 -20l-6 6m-8 8l-6 6";

// Periodic regions are shown over so many periods to the right of 0, and one to the left.
const PERIODS = 2n;

// For each argument in a term, how far it has to move for the term to rise by 1.
function strides({ kind, parts, numbers }) {
  if (kind === "variable") return [[numbers[0].toNumber(), ONE]];
  if (kind === "floor") return strides(parts[0]);
  if (kind !== "sum") return [];
  return parts.flatMap((part, place) => strides(part).map(([index, stride]) => [index, stride.over(numbers[place + 1])]));
}

// The values of each argument at which the formula can change, as far as single atoms show them.
function thresholds(root, arity) {
  const [own, shared] = [0, 1].map(() => Array.from({ length: arity }, () => []));
  const ranged = new Set();
  const nodes = new Set([root]);
  for (const { kind, parts = [], numbers } of nodes) {
    for (const part of parts) nodes.add(part);
    for (const [index, period] of kind === "floor" ? strides(parts[0]) : []) {
      const width = period.sign < 0 ? ZERO.minus(period) : period;
      for (let lap = -1n; lap <= PERIODS; lap++) own[index].push(width.times(new Fraction(lap)));
      ranged.add(index);
    }
    if (!["<=", ">=", "="].includes(kind)) continue;
    const [form] = parts;
    const leaves = form.kind === "sum" ? form.parts : [form];
    leaves.forEach((leaf, place) => {
      if (leaf.kind !== "variable") return;
      const index = leaf.numbers[0].toNumber();
      (leaf === form ? own : shared)[index].push(leaf === form ? numbers[0] : numbers[0].over(form.numbers[place + 1]));
      if (kind !== "=" || leaf !== form) ranged.add(index);
    });
  }
  return own.map((values, index) => ({
    values: sorted(values.length > 1 ? values : [...values, ...shared[index], ...(shared[index].length ? [ZERO] : [])]),
    ranged: ranged.has(index),
  }));
}

function describeAxis({ name, whole, elements }, index, { values, ranged }, predicate) {
  const start = Fraction.parse((predicate.marks[0] ?? predicate.sample)?.[index] ?? "0");
  const marked = predicate.marks.map((mark) => Fraction.parse(mark[index]));
  if (elements) {
    const stops = elements.map((_, value) => new Fraction(BigInt(value)));
    return { name, index, whole, elements, stops, value: start, from: ZERO.minus(ONE), to: stops.at(-1).plus(ONE), ticks: stops, rank: 0 };
  }
  const ticks = sorted([...values, ...marked, ...(values.length ? [] : [start])]);
  const width = ticks.at(-1).minus(ticks[0]);
  let margin = width.sign ? width.over(new Fraction(5n)) : new Fraction(4n);
  if (whole || margin.compare(ONE) > 0) margin = margin.floor().plus(new Fraction(whole ? 3n : 0n));
  const [from, to] = [ticks[0].minus(margin), ticks.at(-1).plus(margin)];
  const between = [from, ...ticks].map((value, place) => value.plus(ticks[place] ?? to).over(TWO));
  const stops = sorted([...ticks, ...between, start].map((value) => (whole ? value.floor() : value)));
  return { name, index, whole, stops, value: start, from, to, ticks, rank: ranged ? 2 : 1 };
}

// The whole numbers inside the range of an axis, or null if it is drawn as a continuum.
function columns({ whole, elements, stops, from, to }) {
  if (elements) return stops;
  if (!whole || to.minus(from).toNumber() > MOST_COLUMNS) return null;
  const values = [];
  for (let value = from.floor().plus(ONE); value.compare(to) < 0; value = value.plus(ONE)) values.push(value);
  return values;
}

// The slice through the values of the other axes; `up` is undefined for a number line.
function slice(root, axes, across, up) {
  const variables = axes.map((axis) => (axis === across ? [ONE, ZERO, ZERO] : axis === up ? [ZERO, ONE, ZERO] : constant(axis.value)));
  const [bottom, top] = up ? [up.from, up.to] : [ZERO.minus(ONE), ONE];
  const frame = [[across.from, bottom], [across.to, bottom], [across.to, top], [across.from, top]];
  const figure = new Figure();
  const { formula } = figure.restrict(root, frame, { variables });
  const [xs, ys] = [columns(across), up ? columns(up) : [ZERO]];
  if (xs && ys) for (const x of xs) for (const y of ys) figure.point(formula, [x, y]);
  else if (xs) for (const x of xs) figure.segment(formula, [[x, bottom], [x, top]]);
  else if (ys) for (const y of ys) figure.segment(formula, [[across.from, y], [across.to, y]]);
  else figure.polygon(formula, frame);
  return figure;
}

// The values to write along an axis, far enough apart; those where the conjecture fails come first.
function labels(axis, place, room, first) {
  const kept = [];
  for (const value of [...first, ...axis.ticks, ...(axis.elements ? [] : [ZERO, ...(columns(axis) ?? [axis.from, axis.to])])]) {
    const name = axis.elements?.[value.toNumber()] ?? `${value}`;
    const text = name.length > 9 ? `${name.slice(0, 8)}…` : name;
    const label = { at: place(value), text, name, room: room(text) };
    const inside = value.compare(axis.from) >= 0 && value.compare(axis.to) <= 0;
    if (inside && kept.every((other) => Math.abs(other.at - label.at) > (other.room + label.room) / 2)) kept.push(label);
  }
  return kept;
}

// Each of the layers is a `figure` with the `style` that colours it.
function picture(layers, across, up, marks, title) {
  const [left, right, top, bottom] = up ? [72, 490, 22, 290] : [24, 490, 8, 36];
  const scale = (axis, from, to) => (value) => from + (to - from) * value.minus(axis.from).over(axis.to.minus(axis.from)).toNumber();
  const [x, y] = [scale(across, left, right), up ? scale(up, bottom, top) : () => 22];
  const path = (corners) => `M${corners.map((corner) => `${x(corner[0]).toFixed(1)} ${y(corner[1]).toFixed(1)}`).join("L")}`;
  const style = (name, { closed }) => (closed ? name : `${name} open`);
  const radius = layers.some(({ figure }) => figure.dots.length > 150) ? 2 : 4;
  const eachLayer = (draw) => layers.map((layer) => svg("g", { class: layer.style }, draw(layer.figure)));
  const acrossLabels = labels(across, x, (text) => 8 * text.length + 8, marks.map((mark) => mark[0]));
  const upLabels = up ? labels(up, y, () => 15, marks.map((mark) => mark[1])) : [];
  return svg("svg", { viewBox: `0 0 520 ${bottom + (up ? 38 : 22)}`, role: "img", "aria-label": title },
    acrossLabels.map(({ at, text, name }) => [
      svg("path", { class: "grid", d: `M${at} ${top}V${bottom}` }),
      svg("text", { x: at, y: bottom + 15, "text-anchor": "middle" }, text, svg("title", {}, name))]),
    upLabels.map(({ at, text, name }) => [
      svg("path", { class: "grid", d: `M${left} ${at}H${right}` }),
      svg("text", { x: left - 6, y: at + 4, "text-anchor": "end" }, text, svg("title", {}, name))]),
    eachLayer((figure) => svg("path", { class: "area", d: figure.areas.map((area) => `${path(area)}Z`).join("") })),
    svg("path", { class: "axis", d: up ? `M${left} ${top}V${bottom}H${right}` : `M${left} 22H${right}` }),
    svg("text", up ? { x: right, y: bottom + 32, "text-anchor": "end" } : { x: right + 20, y: 12, "text-anchor": "end" }, across.name),
    up ? svg("text", { x: left, y: top - 8, "text-anchor": "middle" }, up.name) : null,
    eachLayer((figure) => figure.strokes.map((stroke) => svg("path", { class: up ? style("border", stroke) : "span", d: path(stroke.ends) }))),
    eachLayer((figure) => figure.dots.map((dot) => svg("circle", { class: style("dot", dot), cx: x(dot.point[0]), cy: y(dot.point[1]), r: radius }))),
    marks.map((mark) => svg("path", { class: "failure", d: `M${x(mark[0])} ${y(mark[1])}${CROSS}` }, svg("title", {}, "The conjecture fails here"))));
}

function numberField(label, value, accept) {
  const onchange = ({ target }) => {
    const typed = Fraction.parse(target.value);
    target.setCustomValidity(typed && accept(typed) ? "" : "Give a number that fits here, such as 3, -1.5 or 2/3");
    target.reportValidity();
  };
  return html("input", { type: "text", "aria-label": label, value: `${value}`, onchange });
}

function sliceControl(axis, draw) {
  const place = () => axis.stops.findLastIndex((stop) => stop.compare(axis.value) <= 0);
  const set = (value) => {
    axis.value = value;
    field.value = `${value}`;
    slider.value = place();
    draw();
    return true;
  };
  const choose = ({ target }) => set(axis.stops[target.value]);
  const field = axis.elements
    ? html("select", { onchange: choose }, axis.elements.map((element, value) => html("option", { value }, element)))
    : numberField(axis.name, axis.value, (value) => (value.isWhole || !axis.whole) && set(value));
  const slider = html("input", { type: "range", "aria-label": axis.name, max: axis.stops.length - 1, value: place(), oninput: choose });
  field.value = `${axis.value}`;
  return html("div", { class: "controls" }, html("label", {}, `${axis.name} = `, field), slider);
}

function rangeControl(axis, draw) {
  const end = (key) => numberField(`${axis.name} ${key}`, axis[key], (value) => {
    const range = { ...axis, [key]: value };
    if (range.from.compare(range.to) >= 0) return false;
    axis[key] = value;
    draw();
    return true;
  });
  return html("div", { class: "controls" }, `${axis.name} from`, end("from"), "to", end("to"));
}

function predicateCard(predicate, nodes) {
  const card = html("div", { class: "card" }, html("h3", {}, predicate.name), html("pre", {}, predicate.definition));
  if (predicate.root === null) return card;
  const root = nodes[predicate.root];
  const found = thresholds(root, predicate.arguments.length);
  const axes = predicate.arguments.map((argument, index) => describeAxis(argument, index, found[index], predicate));
  const telling = [...axes].sort((a, b) => b.rank - a.rank || b.ticks.length - a.ticks.length).slice(0, 2);
  const shown = axes.filter((axis) => telling.includes(axis));
  const [canvas, controls] = [html("div"), html("div")];

  function draw() {
    const [across, up] = shown;
    const marks = predicate.marks.map((mark) => mark.map(Fraction.parse))
      .filter((mark) => axes.every((axis) => shown.includes(axis) || mark[axis.index].compare(axis.value) === 0))
      .map((mark) => [mark[across.index], up ? mark[up.index] : ZERO]);
    try {
      const layers = (predicate.layers ?? [predicate]).map(({ root, style }) => ({ figure: slice(nodes[root], axes, across, up), style: style && `layer ${style}` }));
      const dense = shown.filter((axis) => axis.whole && !columns(axis)).map((axis) => axis.name);
      canvas.replaceChildren(picture(layers, across, up, marks, predicate.layers ? `The regions of ${predicate.name}` : `Where ${predicate.name} holds`));
      if (dense.length) canvas.append(html("p", { class: "faint" }, `Only whole values of ${dense.join(" and ")} count.`));
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      canvas.replaceChildren(html("p", { class: "faint" }, "This is too fine to draw. Choose a smaller range."));
    }
  }

  function axisChoice(label, position) {
    const onchange = ({ target }) => {
      if (shown[1 - position] === axes[target.selectedIndex]) shown[1 - position] = shown[position];
      shown[position] = axes[target.selectedIndex];
      layOut();
    };
    const options = axes.map((axis) => html("option", { selected: axis === shown[position] ? "" : undefined }, axis.name));
    return html("label", {}, `${label} `, html("select", { onchange }, options));
  }

  function layOut() {
    const ranges = shown.filter((axis) => !axis.elements).map((axis) => rangeControl(axis, draw));
    controls.replaceChildren(html("div", {},
      axes.length > 2 ? html("div", { class: "controls" }, axisChoice("across", 0), axisChoice("up", 1)) : null,
      html("div", { class: "slices" }, axes.filter((axis) => !shown.includes(axis)).map((axis) => sliceControl(axis, draw))),
      ranges.length ? html("details", {}, html("summary", { class: "faint" }, "Range"), ranges) : null));
    draw();
  }

  layOut();
  card.append(canvas, controls);
  return card;
}
