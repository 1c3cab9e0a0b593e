// The finite part of a model: check boxes that choose the symbols, their graph, and a table for each.

// As many as the style sheet has.
const HUES = 7;
// A table of two arguments is a grid up to this size, and a list beyond it.
const GRID_COLUMNS = 12;
const GRID_ROWS = 60;

// For each sort, what its elements are called: by the first chosen constant that names them, or else by their own name.
function elementNames(sorts, chosen) {
  const names = sorts.map(({ elements }) => [...elements]);
  const constants = chosen.filter((symbol) => !symbol.arguments.length && !sorts[symbol.result].is_enumeration);
  for (const { name, result, cells } of constants.reverse()) names[result][cells[0]] = name;
  return names;
}

function cellText({ result, cells }, place, names) {
  if (typeof cells[place] === "boolean") return cells[place] ? "✓" : "·";
  return result === null ? cells[place] : names[result][cells[place]];
}

function gridTable(symbol, names) {
  const [rows, columns] = symbol.arguments.map((sort) => names[sort]);
  const cell = (place) => html("td", { class: symbol.marks.includes(place) ? "marked" : undefined }, cellText(symbol, place, names));
  return html("div", { class: "scroll" }, html("table", {},
    html("thead", {}, html("tr", {}, html("td"), columns.map((name) => html("th", { scope: "col" }, name)))),
    html("tbody", {}, rows.map((name, row) =>
      html("tr", {}, html("th", { scope: "row" }, name), columns.map((_, column) => cell(row * columns.length + column)))))));
}

function listTable(symbol, sorts, names) {
  const isSparse = symbol.arguments.length > 1 && typeof symbol.cells[0] === "boolean";
  const places = [...symbol.cells.keys()].filter((place) => !isSparse || symbol.cells[place] || symbol.marks.includes(place));
  const columns = symbol.arguments.map((sort, position) => {
    const stride = symbol.arguments.slice(position + 1).reduce((product, later) => product * names[later].length, 1);
    return { title: sorts[sort].name, value: (place) => names[sort][Math.floor(place / stride) % names[sort].length] };
  });
  const value = { title: typeof symbol.cells[0] === "boolean" ? "holds" : "value", value: (place) => cellText(symbol, place, names) };
  const rowStyle = (place) => (symbol.marks.includes(place) ? "marked" : undefined);
  const rest = places.length ? "It holds nowhere else." : "It holds nowhere.";
  return [
    places.length ? table([...columns, value], places, { rowStyle }) : null,
    places.length < symbol.cells.length ? html("p", { class: "faint" }, rest) : null];
}

function tableCard(symbol, sorts, names) {
  const [rows, columns] = symbol.arguments.map((sort) => names[sort].length);
  const isGrid = symbol.arguments.length === 2 && rows <= GRID_ROWS && columns <= GRID_COLUMNS;
  const result = symbol.result === null ? "" : ` : ${sorts[symbol.result].name}`;
  return html("div", { class: "card" },
    html("h3", {}, `${symbol.name}(${symbol.arguments.map((sort) => sorts[sort].name).join(", ")})${result}`),
    isGrid ? gridTable(symbol, names) : listTable(symbol, sorts, names));
}

function tablesView(sorts, chosen) {
  const names = elementNames(sorts, chosen);
  const tabulated = chosen.filter((symbol) => symbol.arguments.length).sort((a, b) => !a.marks.length - !b.marks.length);
  if (!tabulated.length) return html("div");
  const cards = html("div", { class: "cards tables" });
  const more = html("button", { onclick: () => extend() });
  function extend() {
    const shown = cards.children.length;
    cards.append(...tabulated.slice(shown, shown + CARDS_AT_ONCE).map((symbol) => tableCard(symbol, sorts, names)));
    more.hidden = cards.children.length === tabulated.length;
    more.textContent = `Show more (${count(tabulated.length - cards.children.length, "table")} left)`;
  }
  extend();
  const failure = tabulated[0].marks.length ? [" The conjecture fails at the ", html("span", { class: "marked" }, "marked"), " entries."] : null;
  const legend = "In a table an element goes by the first constant that names it. A grid has the first argument on the left.";
  return html("div", {}, html("p", { class: "faint" }, legend, failure), cards, html("p", {}, more));
}

function structureView(structure) {
  const { sorts, symbols, too_large: tooLarge } = structure;
  symbols.filter((symbol) => symbol.arrows).forEach((symbol, place) => { symbol.hue = `hue${place % HUES}`; });
  const pictures = html("div");
  const checks = symbols.map(() => html("input", { type: "checkbox", checked: "", onchange: draw }));

  function draw() {
    const chosen = symbols.filter((_, place) => checks[place].checked);
    pictures.replaceChildren(graphView(structure, chosen), tablesView(sorts, chosen));
  }

  const setAll = (checked) => () => {
    for (const check of checks) check.checked = checked;
    draw();
  };
  const choice = ({ name, hue }, place) => html("label", { class: hue }, checks[place], ` ${name}`);
  const choices = (isConstant) => symbols.flatMap((symbol, place) => (!symbol.arguments.length === isConstant ? [choice(symbol, place)] : []));
  draw();
  return html("div", {},
    html("p", { class: "faint" }, "A box is an element, with the constants that name it and what holds of it. An arrow leads from the first argument of a "
      + "relation to the second, or from the argument of a function to its value; ↻ is an arrow to the box itself. Point at a box to see only its arrows."),
    symbols.length ? html("div", { class: "controls choices" },
      html("button", { onclick: setAll(true) }, "All"), html("button", { onclick: setAll(false) }, "None"), choices(false), choices(true)) : null,
    pictures,
    tooLarge.length ? html("p", { class: "faint" }, `Too large for a table, and so shown under Regions: ${tooLarge.join(", ")}.`) : null);
}
