// Where the parts of a graph go: a band for each sort, and arrows that bend round the boxes. It knows nothing of the page.
//
// A box has the centre `x`, `y`, a `width` and a `height`. An arrow has the boxes `from` and `to`, and a `label` with a size.

const ROW_WIDTH = 1080;
const BOX_GAP = 40;
const WIDEST_GAP = 190;
const BAND_PADDING = 50;
const BAND_GAP = 26;
// How far the middle of an arrow may lie beside the straight line, the best first.
const BENDS = [0, ...[20, 36, 52, 70, 90, 115, 145].flatMap((bend) => [bend, -bend])];
// How far along an arrow its label may stand, the best first.
const LABEL_PLACES = [0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8, 0.12, 0.88];
const CURVE_SAMPLES = 40;

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const overlap = (a, b, margin = 0) =>
  2 * Math.abs(a.x - b.x) < (a.width ?? 0) + (b.width ?? 0) + 2 * margin && 2 * Math.abs(a.y - b.y) < (a.height ?? 0) + (b.height ?? 0) + 2 * margin;

// The first of the cheapest.
function cheapest(candidates, cost) {
  const costs = candidates.map(cost);
  return candidates[costs.indexOf(Math.min(...costs))];
}

// An order in which the links, given as pairs of items, are short and mostly point forwards.
function lineUp(items, links) {
  const inner = links.filter(([from, to]) => from !== to && items.includes(from) && items.includes(to));
  const cost = (order) => {
    const places = new Map(order.map((item, place) => [item, place]));
    return sum(inner.map(([from, to]) => places.get(to) - places.get(from)).map((step) => (step > 0 ? step : 0.5 - step)));
  };
  // To follow the links from each start finds a path, which single moves would miss.
  const walk = (start) => {
    const order = [start];
    while (order.length < items.length) {
      const link = inner.find(([from, to]) => from === order.at(-1) && !order.includes(to));
      order.push(link?.[1] ?? items.find((item) => !order.includes(item)));
    }
    return order;
  };
  let best = cheapest([items, ...items.map(walk)], cost);
  for (const item of items) {
    const others = best.filter((other) => other !== item);
    best = cheapest([best, ...items.map((_, place) => [...others.slice(0, place), item, ...others.slice(place)])], cost);
  }
  return best;
}

// Sets the centres of the boxes, and returns the bottom of the band.
function fillBand(boxes, top, gap) {
  const widest = Math.max(...boxes.map((box) => box.width));
  const rowCount = Math.ceil(boxes.length / Math.max(1, Math.floor(ROW_WIDTH / (widest + gap))));
  const perRow = Math.ceil(boxes.length / rowCount);
  const step = Math.min(ROW_WIDTH / perRow, widest + WIDEST_GAP);
  let bottom = top;
  for (let first = 0; first < boxes.length; first += perRow) {
    const row = boxes.slice(first, first + perRow);
    const height = Math.max(...row.map((box) => box.height));
    // Rows run to and fro, so that neighbours stay neighbours.
    const direction = (first / perRow) % 2 ? -1 : 1;
    row.forEach((box, place) => {
      box.x = ROW_WIDTH / 2 + direction * (place - (perRow - 1) / 2) * step;
      box.y = bottom + BAND_PADDING + height / 2;
    });
    bottom += height + 1.5 * BAND_PADDING;
  }
  return bottom + BAND_PADDING / 2;
}

// The points of a parabola from the edge of one box to that of another.
function curve(from, to, bend) {
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const length = Math.hypot(dx, dy);
  const at = (along) => {
    const aside = (4 * along * (1 - along) * bend) / length;
    return { x: from.x + along * dx + aside * dy, y: from.y + along * dy - aside * dx };
  };
  const leave = (box, along, step) => {
    while (overlap(at(along), box, 1)) along += step;
    return along;
  };
  const [start, end] = [leave(from, 0, 1 / length), leave(to, 1, -1 / length)];
  return Array.from({ length: CURVE_SAMPLES + 1 }, (_, index) => at(start + ((end - start) * index) / CURVE_SAMPLES));
}

// Gives each arrow its `points`, and each label its centre. Short arrows choose first.
function route(arrows, boxes) {
  const distance = ({ from, to }) => Math.hypot(to.x - from.x, to.y - from.y);
  const at = (points, along) => points[Math.round(along * (points.length - 1))];
  const done = [];
  for (const arrow of [...arrows].sort((a, b) => distance(a) - distance(b))) {
    const others = boxes.filter((box) => box !== arrow.from && box !== arrow.to);
    const obstacles = [...boxes, ...done.map(({ label }) => label)];
    const candidates = BENDS.map((bend) => {
      const points = curve(arrow.from, arrow.to, bend);
      const covered = (label) => obstacles.filter((obstacle) => overlap(label, obstacle, 2)).length;
      const label = cheapest(LABEL_PLACES.map((along) => ({ ...arrow.label, ...at(points, along) })), covered);
      const crossed = others.filter((box) => points.some((point) => overlap(point, box, 6))).length;
      const shadowed = done.filter((other) => overlap(at(other.points, 0.5), at(points, 0.5), 12) && Math.abs(distance(other) - distance(arrow)) < 1).length;
      return { points, label, cost: 10 * crossed + 4 * shadowed + 2 * covered(label) + Math.abs(bend) / 100 };
    });
    const { points, label } = cheapest(candidates, ({ cost }) => cost);
    done.push(Object.assign(arrow, { points, label }));
  }
}

// A band has `boxes`, and gets a `top` and a `bottom`. Returns the rectangle that holds everything.
function layOutGraph(bands, arrows) {
  const bandOf = new Map(bands.flatMap((band) => band.boxes.map((box) => [box, band])));
  const links = arrows.map(({ from, to }) => [from, to]);
  let top = 0;
  for (const band of lineUp(bands, links.map((link) => link.map((box) => bandOf.get(box))))) {
    const inner = arrows.filter(({ from, to }) => bandOf.get(from) === band && bandOf.get(to) === band);
    const gap = BOX_GAP + Math.max(0, ...inner.map(({ label }) => label.width));
    band.top = top;
    band.bottom = fillBand(lineUp(band.boxes, links), top, gap);
    top = band.bottom + BAND_GAP;
  }
  route(arrows, [...bandOf.keys()]);
  const frame = { left: 0, right: ROW_WIDTH, top: 0, bottom: top - BAND_GAP };
  for (const { x, y, width = 4, height = 4 } of arrows.flatMap(({ points, label }) => [...points, label])) {
    frame.left = Math.min(frame.left, x - width / 2);
    frame.right = Math.max(frame.right, x + width / 2);
    frame.top = Math.min(frame.top, y - height / 2);
    frame.bottom = Math.max(frame.bottom, y + height / 2);
  }
  return frame;
}
