// Cuts the set that a formula describes into convex pieces, in exact arithmetic.
//
// A cell is a point, an open segment or an open convex polygon, given by its corners. A formula is
// simplified on a cell; if it does not become true or false, the cell is split along one of its lines.

class Fraction {
  constructor(top, bottom = 1n) {
    let [a, b] = [top < 0n ? -top : top, bottom < 0n ? -bottom : bottom];
    while (b) [a, b] = [b, a % b];
    if (bottom < 0n) a = -a;
    [this.top, this.bottom] = [top / a, bottom / a];
  }
  // Reads `3`, `-1.5` or `2/3`; null for anything else.
  static parse(text) {
    const [, whole, decimals = "", bottom = "1"] = /^\s*(-?\d+)(?:\.(\d+)|\/(0*[1-9]\d*))?\s*$/.exec(text) ?? [];
    return whole ? new Fraction(BigInt(whole + decimals), BigInt(bottom) * 10n ** BigInt(decimals.length)) : null;
  }
  plus(other) { return new Fraction(this.top * other.bottom + other.top * this.bottom, this.bottom * other.bottom); }
  minus(other) { return new Fraction(this.top * other.bottom - other.top * this.bottom, this.bottom * other.bottom); }
  times(other) { return new Fraction(this.top * other.top, this.bottom * other.bottom); }
  over(other) { return new Fraction(this.top * other.bottom, this.bottom * other.top); }
  compare(other) { return Math.sign(Number(this.top * other.bottom - other.top * this.bottom)); }
  floor() { return new Fraction(this.top / this.bottom - (this.top % this.bottom < 0n ? 1n : 0n)); }
  get sign() { return Math.sign(Number(this.top)); }
  get isWhole() { return this.bottom === 1n; }
  toNumber() { return Number((this.top << 40n) / this.bottom) / 2 ** 40; }
  toString() { return this.isWhole ? `${this.top}` : `${this.top}/${this.bottom}`; }
}
const [ZERO, ONE, TWO] = [0n, 1n, 2n].map((whole) => new Fraction(whole));
const sorted = (fractions) => [...new Map(fractions.map((value) => [`${value}`, value])).values()].sort((a, b) => a.compare(b));

// A node is `{ kind, parts, ... }`. A leaf is a Boolean, or a line `[a, b, c]` for a·x + b·y + c.
const constant = (value) => [ZERO, ZERO, value];
const isLine = Array.isArray;
const height = ([a, b, c], [x, y]) => a.times(x).plus(b.times(y)).plus(c);
const isBoolean = (node) => typeof node === "boolean";

function readNodes(list) {
  const nodes = [];
  for (const node of list) {
    const { kind, parts = [], numbers = [] } = node;
    nodes.push(isBoolean(node) ? node : { kind, parts: parts.map((index) => nodes[index]), numbers: numbers.map(Fraction.parse) });
  }
  return nodes;
}

// The formula on a cell, with `variables` as lines, and lines along which it may still change.
// On a line itself, `nudge` is the direction of an infinitely small step off it.
function simplify(root, cell, { variables, nudge } = {}) {
  const known = new Map();
  const cuts = [];
  const lean = (line) => (nudge ? line[0].times(nudge[0]).plus(line[1].times(nudge[1])).sign : 0);

  function signOn(line) {
    const signs = cell.map((corner) => height(line, corner).sign);
    if (!signs.includes(1) || !signs.includes(-1)) return signs.find((sign) => sign !== 0) ?? lean(line);
    cuts.push(line);
    return null;
  }

  function floorOn(line) {
    const heights = sorted(cell.map((corner) => height(line, corner)));
    const [low, high] = [heights[0], heights.at(-1)];
    if (heights.length === 1) return constant(low.isWhole && lean(line) < 0 ? low.minus(ONE) : low.floor());
    const next = low.floor().plus(ONE);
    if (high.compare(next) <= 0) return constant(low.floor());
    const middle = low.plus(high).over(TWO).floor();
    cuts.push([line[0], line[1], line[2].minus(middle.compare(next) < 0 ? next : middle)]);
    return null;
  }

  function reduce(node) {
    const { kind, numbers } = node;
    if (kind === "variable") return variables[numbers[0].toNumber()];
    if (kind === "and") {
      const parts = [];
      for (const part of node.parts) {
        const value = visit(part);
        if (value === false) return false;
        if (value !== true) parts.push(value);
      }
      return parts.length > 1 ? { kind, parts } : parts[0] ?? true;
    }
    const first = node.parts.length ? visit(node.parts[0]) : null;
    if (kind === "ite" && isBoolean(first)) return visit(node.parts[first ? 1 : 2]);
    const parts = node.parts.map(visit);
    const same = { kind, parts, numbers };
    if (kind === "ite") return same;
    if (!parts.every((part) => isBoolean(part) || isLine(part))) return same;
    switch (kind) {
      case "not": return !first;
      case "truth": return constant(first ? ONE : ZERO);
      case "xor": return first !== parts[1];
      case "floor": return floorOn(first) ?? same;
      case "sum": return parts.reduce((sum, part, index) => sum.map((entry, axis) => entry.plus(part[axis].times(numbers[index + 1]))), constant(numbers[0]));
    }
    const sign = signOn([first[0], first[1], first[2].minus(numbers[0])]);
    return sign === null ? same : { "<=": sign <= 0, ">=": sign >= 0, "=": sign === 0 }[kind];
  }

  function visit(node) {
    if (isBoolean(node) || isLine(node)) return node;
    if (!known.has(node)) known.set(node, reduce(node));
    return known.get(node);
  }

  const formula = visit(root);
  return { formula, cuts: isBoolean(formula) ? [] : cuts, work: known.size + 1 };
}

// The corners of the parts of a cell below, on and above a line that crosses it.
function split(cell, line) {
  const [below, on, above] = [[], [], []];
  const heights = cell.map((corner) => height(line, corner));
  cell.forEach((corner, index) => {
    const next = (index + 1) % cell.length;
    for (const part of [[below], [below, on, above], [above]][heights[index].sign + 1]) part.push(corner);
    if (heights[index].sign * heights[next].sign < 0 && (cell.length > 2 || index === 0)) {
      const share = heights[index].over(heights[index].minus(heights[next]));
      const crossing = corner.map((value, axis) => value.plus(cell[next][axis].minus(value).times(share)));
      for (const part of [below, on, above]) part.push(crossing);
    }
  });
  return [below, on, above];
}

// Collects `areas`, `strokes` and `dots`. It throws a RangeError if the picture takes too much work.
class Figure {
  areas = [];
  strokes = [];
  dots = [];
  work = 0;

  restrict(formula, cell, options) {
    const result = simplify(formula, cell, options);
    this.work += result.work;
    if (this.work > 1e6) throw new RangeError("too fine");
    return result;
  }

  polygon(root, cell) {
    const { formula, cuts } = this.restrict(root, cell);
    if (formula === true) this.areas.push(cell);
    if (isBoolean(formula)) return;
    const line = cuts[cuts.length >> 1];
    const [below, on, above] = split(cell, line);
    const sides = [-1n, 1n].map((sign) => this.restrict(formula, on, { nudge: line.map((value) => value.times(new Fraction(sign))) }).formula);
    this.segment(formula, on, sides);
    this.polygon(formula, below);
    this.polygon(formula, above);
  }

  // Draws the segment where the formula differs from what holds on one of its `sides`.
  segment(root, cell, sides = [false, false]) {
    const pieces = this.pieces([root, ...sides], cell);
    const differences = ({ values: [own, ...beside] }) => beside.filter((value) => value !== own).length;
    let last;
    pieces.forEach((piece, index) => {
      const [closed, before, after] = [piece.values[0], pieces[index - 1], pieces[index + 1]];
      if (piece.cell.length === 2) {
        if (!differences(piece)) return;
        // One long stroke keeps an even pattern of dashes.
        if (last?.ends[1] === piece.cell[0] && last.closed === closed) last.ends[1] = piece.cell[1];
        else this.strokes.push((last = { ends: [...piece.cell], closed }));
      } else if (before.values[0] === after.values[0] ? closed !== before.values[0] : [before, after].some((next) => differences(next) === 2)) {
        this.dots.push({ point: piece.cell[0], closed });
      }
    });
  }

  // The segment as segments and points in order, on each of which the formulas are constant.
  pieces(roots, cell) {
    const results = roots.map((root) => this.restrict(root, cell));
    const [values, cuts] = [results.map((result) => result.formula), results.flatMap((result) => result.cuts)];
    if (!cuts.length) return [{ cell, values }];
    const [, [point]] = split(cell, cuts[cuts.length >> 1]);
    return [[cell[0], point], [point], [point, cell[1]]].flatMap((part) => this.pieces(values, part));
  }

  point(root, point) {
    if (this.restrict(root, [point]).formula) this.dots.push({ point, closed: true });
  }
}
