"use strict";
// What every page needs: its data, elements built from text, and tables.

const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const count = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== undefined) element.setAttribute(name, value);
  }
  for (const child of children.flat(Infinity)) if (child !== null && child !== undefined) element.append(child);
  return element;
}

const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const CARDS_AT_ONCE = 12;
const ROWS_AT_ONCE = 200;

// A column has a `title` and a `value` to sort by, and may have `show`, `numeric` and `style`.
// Rows appear a few hundred at a time, so a long table costs no more than a short one.
function table(columns, rows, { rowStyle = () => undefined } = {}) {
  const body = html("tbody");
  const more = html("button", { onclick: () => extend() });
  const style = (column) => (column.numeric ? "number" : column.style);
  let ordered = rows;

  function extend() {
    for (const row of ordered.slice(body.rows.length, body.rows.length + ROWS_AT_ONCE)) {
      const cells = columns.map((column) => html("td", { class: style(column) }, (column.show ?? column.value)(row)));
      body.append(html("tr", { class: rowStyle(row) }, cells));
    }
    more.hidden = body.rows.length === ordered.length;
    more.textContent = `Show more (${count(ordered.length - body.rows.length, "row")} left)`;
  }

  function sortBy(column, header) {
    const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of headers) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const compare = column.numeric ? (a, b) => a - b : new Intl.Collator("en", { numeric: true }).compare;
    ordered = [...rows].sort((first, second) => {
      const [a, b] = [column.value(first), column.value(second)];
      return a === null || b === null ? (a === null) - (b === null) : sign * compare(a, b);
    });
    body.replaceChildren();
    extend();
  }

  const headers = columns.map((column) => {
    const header = html("th", { class: column.numeric ? "number" : undefined, scope: "col" });
    header.append(html("button", { onclick: () => sortBy(column, header) }, column.title));
    return header;
  });
  extend();
  return html("div", { class: "scroll" }, html("table", {}, html("thead", {}, html("tr", {}, headers)), body), html("p", {}, more));
}
