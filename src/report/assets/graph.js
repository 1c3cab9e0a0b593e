// A finite structure as a graph: a box for each element, and arrows for binary relations and unary functions.

const MOST_ARROWS = 120;
const MOST_LINES = 12;
const LINE_LENGTH = 30;
// Of the graph's font, in which all letters have one width.
const LETTER_WIDTH = 7.3;
const LINE_HEIGHT = 15;
const HEAD_LENGTH = 9;

// A line has a `text` and a `style`. What does not fit is left to the tooltip.
function textBlock(lines, padding) {
  const clip = (letters) => (letters.length > LINE_LENGTH ? [...letters.slice(0, LINE_LENGTH - 1), "…"] : letters).join("");
  const kept = lines.length > MOST_LINES ? [...lines.slice(0, MOST_LINES - 1), { text: `and ${lines.length - MOST_LINES + 1} more`, style: "faint" }] : lines;
  const shown = kept.map(({ text, style }) => ({ text: clip([...text]), style }));
  return {
    lines: shown,
    tooltip: lines.map(({ text }) => text).join("\n"),
    width: LETTER_WIDTH * Math.max(...shown.map(({ text }) => text.length)) + 2 * padding,
    height: LINE_HEIGHT * shown.length + padding,
  };
}

function drawText({ lines, tooltip, x, y }, style = "") {
  const baseline = (place) => y + LINE_HEIGHT * (place - (lines.length - 1) / 2) + 4;
  const drawLine = (line, place) => svg("text", { x, y: baseline(place), "text-anchor": "middle", class: `${style} ${line.style ?? ""}` }, line.text);
  return [svg("title", {}, tooltip), lines.map(drawLine)];
}

const arrowEnds = (symbol) => [symbol.arguments[0], symbol.result ?? symbol.arguments[1]];

// The constants that name an element, its own name, and what the symbols say of it alone.
function elementLines(sorts, symbols, sort, element) {
  const constants = symbols.filter((symbol) => !symbol.arguments.length && symbol.result === sort && symbol.cells[0] === element);
  const facts = symbols.filter((symbol) => symbol.arguments[0] === sort).flatMap((symbol) => {
    if (symbol.arrows) {
      const hasLoop = arrowEnds(symbol)[1] === sort && symbol.arrows.pairs.some((pair) => pair.every((end) => end === element));
      return hasLoop ? [{ text: `↻ ${symbol.name}`, style: symbol.hue }] : [];
    }
    const cell = symbol.cells[element];
    if (symbol.arguments.length > 1 || cell === false) return [];
    return [{ text: cell === true ? symbol.name : `${symbol.name} = ${sorts[symbol.result]?.elements[cell] ?? cell}` }];
  });
  const names = [];
  for (const { name } of constants) {
    if (names.length && names.at(-1).length + name.length + 3 <= LINE_LENGTH) names.push(`${names.pop()} = ${name}`);
    else names.push(names.length ? `= ${name}` : name);
  }
  const own = { text: sorts[sort].elements[element], style: names.length ? "faint" : "name" };
  return [...names.map((text) => ({ text, style: "name" })), own, ...facts];
}

// Symbols that join the same boxes in the same way share an arrow.
function mergedArrows(symbols, boxes) {
  const merged = new Map();
  for (const symbol of symbols) {
    const [source, target] = arrowEnds(symbol);
    const pairs = new Set(symbol.arrows.pairs.map(String));
    for (const [from, to] of symbol.arrows.pairs) {
      const isMutual = source === target && pairs.has(`${to},${from}`);
      if (isMutual && from >= to) continue;
      const key = `${[source, from, target, to, isMutual]}`;
      if (!merged.has(key)) merged.set(key, { from: boxes[source][from], to: boxes[target][to], isMutual, lines: [] });
      merged.get(key).lines.push({ text: symbol.name, style: symbol.hue });
    }
  }
  return [...merged.values()].map((arrow) => ({ ...arrow, label: textBlock(arrow.lines, 1) }));
}

function drawArrow({ points, isMutual, lines }) {
  const head = (tip, before) => {
    const angle = (180 / Math.PI) * Math.atan2(tip.y - before.y, tip.x - before.x);
    return svg("path", { class: "head", d: `M1 0l-${HEAD_LENGTH} -4v8z`, transform: `translate(${tip.x} ${tip.y}) rotate(${angle})` });
  };
  return svg("g", { class: lines.length === 1 ? lines[0].style : undefined },
    svg("path", { class: "shaft", d: `M${points.map(({ x, y }) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}` }),
    head(points.at(-1), points.at(-2)),
    isMutual ? head(points[0], points[1]) : null);
}

function drawGraph(bands, arrows) {
  const { left, right, top, bottom } = layOutGraph(bands, arrows);
  const shafts = arrows.map(drawArrow);
  const labels = arrows.map(({ label }) => svg("g", {}, drawText(label, "caption")));
  const single = (box) => () => arrows.forEach(({ from, to }, place) => {
    for (const part of [shafts[place], labels[place]]) part.classList.toggle("dimmed", box !== null && box !== from && box !== to);
  });
  const drawBox = (box) => svg("g", { class: "element", onpointerenter: single(box), onpointerleave: single(null) },
    svg("rect", { x: box.x - box.width / 2, y: box.y - box.height / 2, width: box.width, height: box.height, rx: 7 }),
    drawText(box));
  const drawBand = (band) => [
    svg("rect", { class: "band", x: left, y: band.top, width: right - left, height: band.bottom - band.top, rx: 6 }),
    svg("text", { class: "name faint", x: left + 10, y: band.top + 19 }, band.name)];
  const attributes = { class: "graph", viewBox: `${left} ${top} ${right - left} ${bottom - top}`, role: "img", "aria-label": "The elements of the model, and the arrows between them" };
  return svg("svg", attributes, bands.map(drawBand), shafts, bands.flatMap((band) => band.boxes).map(drawBox), labels);
}

// The graph of the `chosen` symbols, and a note for each thing that it leaves out.
function graphView({ sorts, symbols }, chosen) {
  const mentions = (sort) => (symbol) => symbol.result === sort || symbol.arguments.includes(sort);
  const isWanted = (sort) => chosen.some(mentions(sort)) || !symbols.some(mentions(sort));
  const boxes = sorts.map(({ presence, elements }, sort) =>
    (presence === "drawn" && isWanted(sort) ? elements.map((_, element) => textBlock(elementLines(sorts, chosen, sort, element), 10)) : []));
  const bands = sorts.map(({ name }, sort) => ({ name, boxes: boxes[sort] })).filter((band) => band.boxes.length);

  const drawn = chosen.filter((symbol) => symbol.arrows).sort((a, b) => a.arrows.pairs.length - b.arrows.pairs.length);
  const crowded = [];
  while (mergedArrows(drawn, boxes).length > MOST_ARROWS) crowded.push(drawn.pop());

  const note = (text, items) => (items.length ? html("p", { class: "faint" }, `${text}: ${items.map(({ name }) => name).join(", ")}.`) : null);
  const large = sorts.filter(({ presence }) => presence === "too_large");
  return html("div", {},
    bands.length ? html("div", { class: "scroll" }, drawGraph(bands, mergedArrows(drawn, boxes))) : null,
    note("Transitive, so arrows that follow from a path are left out", drawn.filter(({ arrows }) => arrows.omits_paths)),
    note("Reflexive, so the loop at each element is left out", drawn.filter(({ arrows }) => arrows.omits_loops)),
    note(`Not drawn, since the graph has room for ${MOST_ARROWS} arrows`, crowded),
    note("Too large for the graph", large.map(({ name, elements }) => ({ name: `${name} (${count(elements.length, "element")})` }))));
}
