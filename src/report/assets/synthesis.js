// The page for the regions of the parameters: a legend, and one picture with a layer for each region.

function legendLine({ style, meaning, formula }) {
  const swatch = svg("svg", { class: `swatch layer ${style}`, viewBox: "0 0 24 16" },
    svg("path", { class: "area", d: "M1 1H23V15H1Z" }), svg("path", { class: "border", d: "M1 1H23V15H1Z" }));
  return html("p", {}, swatch, html("b", {}, meaning), " ", html("code", {}, formula));
}

function parameterCard({ parameters, sample, layers, nodes: list }) {
  if (layers.some(({ root }) => root === null)) return html("p", { class: "faint" }, "The regions are too large to draw.");
  const nodes = readNodes(list);
  // The axes are chosen for a formula that has the borders of all layers.
  nodes.push({ kind: "and", parts: layers.map(({ root }) => nodes[root]) });
  const name = parameters.map((parameter) => parameter.name).join(", ");
  return predicateCard({ name, definition: "", arguments: parameters, root: nodes.length - 1, sample, marks: [], layers }, nodes);
}

document.title = `${data.name}: ${data.words}`;
byId("status").textContent = data.words;
if (data.seconds !== null) byId("facts").textContent = `${data.name} · ${data.seconds.toFixed(3)} s`;
byId("legend").append(...data.layers.map(legendLine));
byId("parameters").append(parameterCard(data));
