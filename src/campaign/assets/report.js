// The summary, the plots and the table of runs. `data` holds the rows of results.csv.

const COLOURS = ["#1f77c4", "#e07b00", "#1a9a6c", "#d1432f", "#9467bd", "#a0694f", "#d65db1", "#7f8a99", "#a5a51b", "#17aabf"];
const DASHES = ["none", "7 3", "2 3"];
const FRAME = { width: 520, height: 380, left: 52, right: 505, top: 12, bottom: 338 };

const limit = data[0]?.timeout ?? 1;
const solved = (run) => run.verdict === "sat" || run.verdict === "unsat";
const sum = (runs, value) => runs.reduce((total, run) => total + value(run), 0);
const files = new Set(data.map((run) => run.file));
const strategies = [...new Set(data.map((run) => run.strategy))].map((name, index) => {
  const runs = data.filter((run) => run.strategy === name);
  const pen = { stroke: COLOURS[index % COLOURS.length], "stroke-dasharray": DASHES[index % DASHES.length], "stroke-width": 2, fill: "none" };
  const wins = runs.filter(solved);
  return { name, runs, wins, pen, par2: sum(wins, (run) => run.seconds) + 2 * limit * (files.size - wins.length) };
});
strategies.sort((a, b) => b.wins.length - a.wins.length || a.par2 - b.par2);

const numeric = (title, value, digits = 0) => ({
  title, value, numeric: true,
  show: (row) => value(row)?.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits }),
});
const STATISTICS = [["constants", "constants"], ["conflicts", "conflict"], ["Grow steps", "grow"]];
const RUN_COLUMNS = [
  { title: "file", value: (run) => run.file },
  { title: "strategy", value: (run) => run.strategy, style: "word" },
  { title: "verdict", value: (run) => run.verdict, style: "word" },
  numeric("seconds", (run) => run.seconds, 3),
  ...STATISTICS.map(([title, key]) => numeric(title, (run) => run[key])),
  { title: "reason", value: (run) => run.reason, style: "faint" },
];

function showSummary() {
  document.title = "sclt benchmark report";
  const missing = files.size * strategies.length - data.length;
  const memory = data[0]?.memory ? ` and ${data[0].memory} MB` : "";
  byId("scope").textContent = `${count(files.size, "file")}, ${count(data.length, "run")}, each limited to ${limit} s${memory}.`
    + (missing ? ` Not yet run, and counted as unsolved: ${missing}.` : "");

  const disputed = data.filter((run) => run.contradiction && solved(run));
  const disputedFiles = new Set(disputed.map((run) => run.file)).size;
  byId("agreement").textContent = disputedFiles ? `Verdicts contradict each other on ${count(disputedFiles, "file")}:` : "No verdict contradicts another.";
  byId("agreement").className = disputedFiles ? "alarm" : "";
  if (disputedFiles) byId("contradictions").append(table(RUN_COLUMNS.slice(0, 4), disputed));

  const verdicts = (verdict) => numeric(verdict, (strategy) => strategy.runs.filter((run) => run.verdict === verdict).length);
  const total = (key) => (strategy) => (strategy.runs.some((run) => run[key] !== null) ? sum(strategy.wins, (run) => run[key]) : null);
  byId("summary").append(table([
    { title: "strategy", value: (strategy) => strategy.name },
    numeric("solved", (strategy) => strategy.wins.length),
    ...["sat", "unsat", "error"].map(verdicts),
    numeric("PAR-2", (strategy) => strategy.par2, 2),
    ...STATISTICS.map(([title, key]) => numeric(title, total(key))),
  ], strategies));
}

// Seconds on a logarithmic scale from the fastest run's decade to `last`.
function timeScale(from, to, last) {
  const fastest = data.filter(solved).reduce((least, run) => Math.min(least, run.seconds), limit / 10);
  const first = Math.floor(Math.log10(Math.max(fastest, 1e-4)));
  const place = (seconds) => from + (to - from) * Math.max(0, Math.log10(seconds) - first) / (Math.log10(last) - first);
  const ticks = [];
  for (let power = first; 10 ** power < limit / 1.6; power++) ticks.push(Number(`1e${power}`));
  return { place, ticks: [...ticks, limit] };
}

function plot(label, across, up, marks) {
  const { width, height, left, right, top, bottom } = FRAME;
  return svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label },
    across.ticks.map((tick) => [
      svg("path", { class: "grid", d: `M${across.place(tick)} ${top}V${bottom}` }),
      svg("text", { x: across.place(tick), y: bottom + 16, "text-anchor": "middle" }, tick)]),
    up.ticks.map((tick) => [
      svg("path", { class: "grid", d: `M${left} ${up.place(tick)}H${right}` }),
      svg("text", { x: left - 5, y: up.place(tick) + 4, "text-anchor": "end" }, tick)]),
    svg("path", { class: "axis", d: `M${left} ${top}V${bottom}H${right}` }),
    svg("text", { x: (left + right) / 2, y: height - 6, "text-anchor": "middle" }, across.title),
    svg("text", { transform: `translate(11 ${(top + bottom) / 2}) rotate(-90)`, "text-anchor": "middle" }, up.title),
    marks);
}

function showCactus() {
  const most = Math.max(1, files.size);
  const step = [1, 2, 5, 10].map((factor) => factor * 10 ** Math.max(0, Math.floor(Math.log10(most / 8)))).find((size) => most / size <= 8);
  const across = {
    title: "files solved",
    place: (number) => FRAME.left + (FRAME.right - FRAME.left) * number / most,
    ticks: Array.from({ length: Math.floor(most / step) + 1 }, (_, index) => index * step),
  };
  const up = { title: "seconds per file", ...timeScale(FRAME.bottom, FRAME.top, limit) };
  const curves = strategies.map(({ name, wins, pen }) => {
    const times = wins.map((run) => run.seconds).sort((a, b) => a - b);
    const points = times.map((seconds, index) => [across.place(index + 1), up.place(seconds)]);
    return svg("g", {}, svg("title", {}, `${name}: ${wins.length} solved`),
      svg("polyline", { ...pen, points: points.join(" ") }),
      points.slice(most > 200 ? -1 : 0).map(([cx, cy]) => svg("circle", { cx, cy, r: 2.2, fill: pen.stroke })));
  });
  byId("cactus").append(plot("Cactus plot", across, up, curves));
  byId("legend").append(...strategies.map(({ name, pen }) => html("span", {},
    svg("svg", { viewBox: "0 0 26 10", style: "width: 26px; display: inline" }, svg("path", { ...pen, d: "M0 5H26" })), " ", name)));
}

function showScatter() {
  const [first, second] = ["across", "up"].map((id) => strategies[byId(id).selectedIndex]);
  if (!first) return;
  const unsolved = 2 * limit;
  const across = { title: `${first.name}, seconds (right edge: unsolved)`, ...timeScale(FRAME.left, FRAME.right, unsolved) };
  const up = { title: `${second.name}, seconds (top edge: unsolved)`, ...timeScale(FRAME.bottom, FRAME.top, unsolved) };
  const partners = new Map(second.runs.map((run) => [run.file, run]));
  const time = (run) => (solved(run) ? run.seconds : unsolved);
  const marks = first.runs.filter((run) => partners.has(run.file)).map((run) => {
    const pair = [run, partners.get(run.file)];
    const [cx, cy] = [across.place(time(pair[0])), up.place(time(pair[1]))];
    const tip = svg("title", {}, [run.file, ...pair.map((one) => `${one.strategy}: ${one.verdict}, ${one.seconds} s`)].join("\n"));
    const verdict = pair.find(solved)?.verdict;
    if (!verdict) return svg("path", { class: "axis", d: `M${cx - 4} ${cy - 4}l8 8m0 -8l-8 8` }, tip);
    return svg("circle", { class: run.contradiction ? "failure" : verdict === "sat" ? "dot open" : "dot", cx, cy, r: 3, opacity: 0.8 }, tip);
  });
  const diagonal = svg("path", { class: "axis", "stroke-dasharray": "4 4", d: `M${FRAME.left} ${FRAME.bottom}L${FRAME.right} ${FRAME.top}` });
  byId("scatter").replaceChildren(plot("Scatter plot", across, up, [diagonal, marks]));
}

function showRuns() {
  const words = byId("filter").value.toLowerCase().split(/\s+/);
  const matches = (run, word) => run.verdict === word || `${run.file} ${run.strategy}`.toLowerCase().includes(word);
  const runs = data.filter((run) => words.every((word) => matches(run, word)));
  byId("runs").replaceChildren(table(RUN_COLUMNS, runs, { rowStyle: (run) => (run.contradiction ? "alarm" : undefined) }));
}

["across", "up"].forEach((id, index) => {
  byId(id).append(...strategies.map((strategy) => html("option", {}, strategy.name)));
  byId(id).selectedIndex = Math.min(index, strategies.length - 1);
  byId(id).addEventListener("change", showScatter);
});
byId("filter").addEventListener("input", showRuns);
showSummary();
showCactus();
showScatter();
showRuns();
