// The sections of the page for one answer.

const RECENT_RULES = 8;
const RECENT_LITERALS = 16;

function reveal(id, ...content) {
  byId(id).hidden = false;
  byId(id).append(...content);
}

function showRegions({ predicates, nodes: list }) {
  const nodes = readNodes(list);
  const cards = byId("cards");
  function extend() {
    const chosen = predicates.filter(({ name }) => name.toLowerCase().includes(byId("filter").value.toLowerCase()));
    const shown = cards.children.length;
    cards.append(...chosen.slice(shown, shown + CARDS_AT_ONCE).map((predicate) => predicateCard(predicate, nodes)));
    byId("more").hidden = cards.children.length === chosen.length;
    byId("more").textContent = `Show more (${chosen.length - cards.children.length} left)`;
  }
  byId("more").addEventListener("click", extend);
  byId("filter").addEventListener("input", () => {
    cards.replaceChildren();
    extend();
  });
  byId("filter").hidden = predicates.length <= 4;
  byId("failure").hidden = !predicates.some(({ marks }) => marks.length);
  reveal("regions");
  extend();
}

function showDerivation(lines) {
  const omitted = lines.at(-1).step - lines.length;
  const note = omitted ? `The middle, ${count(omitted, "step")}, is left out; --explain prints it. ` : "";
  const limit = data.is_cut_short ? "A limit was reached after the verdict, so this list is incomplete. " : "";
  const indented = (depth, text) => `${"│ ".repeat(depth)}${text}`;
  const statement = (line) => [
    ...line.remarks.map(([depth, text]) => html("b", {}, `${indented(depth, text)}\n`)),
    indented(line.depth, line.statement),
  ];
  reveal("derivation", html("p", { class: "faint" }, `${limit}${note}The refutation uses these statements, at these values.`), table([
    { title: "step", value: (line) => line.step, numeric: true },
    { title: "line", value: (line) => line.line, numeric: true },
    { title: "statement", value: (line) => line.statement, show: statement, style: "code" },
    { title: "values", value: (line) => line.values.map((pair) => pair.join("\u00a0=\u00a0")).join(", "), style: "code" },
    { title: "instance", value: (line) => line.instance, style: "code" },
  ], lines));
}

function showStep() {
  const { steps, omitted } = data.trails[byId("method").selectedIndex];
  const position = byId("step").valueAsNumber;
  const literals = [];
  for (const { rule, length, pushed } of steps.slice(0, position)) {
    literals.length = length;
    if (pushed !== null && length) literals[length - 1] = rule === "Decide" ? `${pushed}  (decided)` : pushed;
  }
  const recent = steps.slice(Math.max(0, position - RECENT_RULES), position);
  const style = (index) => (index === recent.length - 1 ? "current" : "faint");
  byId("rules").replaceChildren(...recent.map(({ rule, text }, index) => html("p", { class: style(index) }, html("b", {}, rule), " ", text)));
  const first = Math.max(0, literals.length - RECENT_LITERALS);
  const numbered = Array.from(literals.slice(first), (literal, index) => `${first + index + 1}. ${literal ?? "…"}`);
  byId("literals").textContent = [...(first ? [`(${first} earlier)`] : []), ...numbered].join("\n") || "ε";
  byId("position").textContent = `step ${position} of ${steps.length}${omitted ? `; ${omitted} later ones are left out` : ""}`;
  byId("back").disabled = position === 0;
  byId("forward").disabled = position === steps.length;
}

function showTrails(trails) {
  const [method, slider] = [byId("method"), byId("step")];
  const restart = () => {
    slider.max = trails[method.selectedIndex].steps.length;
    slider.value = 1;
    showStep();
  };
  const move = (distance) => () => {
    slider.stepUp(distance);
    showStep();
  };
  method.append(...trails.map((trail) => html("option", { selected: trail.method === data.method ? "" : undefined }, trail.method)));
  method.addEventListener("change", restart);
  slider.addEventListener("input", showStep);
  byId("back").addEventListener("click", move(-1));
  byId("forward").addEventListener("click", move(1));
  reveal("trail");
  restart();
}

document.title = `${data.name}: ${data.verdict}`;
byId("verdict").textContent = `${data.verdict}: ${data.words}`;
byId("facts").textContent = data.facts && `${data.name} · ${data.facts}`;
if (data.structure) reveal("structure", structureView(data.structure));
if (data.regions?.predicates.length) showRegions(data.regions);
if (data.regions?.values.length) {
  reveal("values", table(["name", "value"].map((title, index) => ({ title, value: (pair) => pair[index], style: "code" })), data.regions.values));
}
if (data.derivation.length) showDerivation(data.derivation);
if (data.trails.length) showTrails(data.trails);
if (data.statistics.length) reveal("statistics", html("p", {}, data.statistics.map(([name, value]) => `${name}\u00a0${value.toLocaleString("en")}`).join(" · ")));
