// The report's geometry against direct evaluation, on random formulas: `node --test tests/report`.

const assert = require("node:assert");
const fs = require("node:fs");
const path = require("node:path");
const test = require("node:test");

const source = fs.readFileSync(path.join(__dirname, "../../src/report/assets/geometry.js"), "utf8");
const { Figure, Fraction } = new Function(`${source}; return { Figure, Fraction };`)();

let seed = 1;
const below = (bound) => (seed = (seed * 48271) % 2147483647) % bound;
const exact = (number) => new Fraction(BigInt(number * 8), 8n);
const node = (kind, parts, ...numbers) => ({ kind, parts, numbers: numbers.map(exact) });

function randomFormula(depth) {
  if (depth === 0) {
    const sum = node("sum", [node("variable", [], 0), node("variable", [], 1)], 0, below(3) - 1, below(3) - 1);
    return node(["<=", ">=", "="][below(3)], [below(5) ? sum : node("floor", [sum])], below(5) - 2);
  }
  const [kind, arity] = [["and", 2], ["not", 1], ["xor", 2], ["ite", 3]][below(4)];
  return node(kind, Array.from({ length: arity }, () => randomFormula(depth - 1)));
}

function evaluate({ kind, parts, numbers }, point) {
  const [[a, b, c], [k, p, q]] = [parts.map((part) => evaluate(part, point)), numbers.map((number) => number.toNumber())];
  const sum = k + p * a + q * b;
  return { variable: point[k], sum, floor: Math.floor(a), "<=": a <= k, ">=": a >= k, "=": a === k, and: a && b, not: !a, xor: a !== b, ite: a ? b : c }[kind];
}

const plain = (corner) => corner.map((value) => value.toNumber());
const turn = ([ax, ay], [bx, by], [x, y]) => Math.sign((bx - ax) * (y - ay) - (by - ay) * (x - ax));
const inArea = (area, point) => area.every((corner, index) => turn(corner, area[(index + 1) % area.length], point) >= 0);
const onStroke = ([a, b], point) => turn(a, b, point) === 0 && [0, 1].every((axis) => (a[axis] - point[axis]) * (b[axis] - point[axis]) <= 0);

// What a reader of the picture takes the point to be.
function seen({ areas, strokes, dots }, point) {
  const dot = dots.find((dot) => `${plain(dot.point)}` === `${point}`);
  const stroke = strokes.find(({ ends }) => onStroke(ends.map(plain), point));
  return (dot ?? stroke)?.closed ?? areas.some((area) => inArea(area.map(plain), point));
}

function draw(formula, shape, corners) {
  const [figure, cell] = [new Figure(), corners.map((corner) => corner.map(exact))];
  const variables = [[1, 0, 0], [0, 1, 0]].map((line) => line.map(exact));
  figure[shape](figure.restrict(formula, cell, { variables }).formula, cell);
  return figure;
}

test("a plane shows every area and border as it is", () => {
  for (let round = 0; round < 150; round++) {
    const formula = randomFormula(1 + below(3));
    const figure = draw(formula, "polygon", [[-3, -3], [3, -3], [3, 3], [-3, 3]]);
    for (let x = -2.75; x < 3; x += 0.25) {
      for (let y = -2.75; y < 3; y += 0.25) {
        // Lines cross only where both coordinates are multiples of a half.
        if (x % 0.5 || y % 0.5) assert.equal(seen(figure, [x, y]), evaluate(formula, [x, y]), `round ${round} at ${x}, ${y}`);
      }
    }
  }
});

test("a number line shows every point as it is", () => {
  for (let round = 0; round < 500; round++) {
    const formula = randomFormula(1 + below(3));
    const figure = draw(formula, "segment", [[-3, 0], [3, 0]]);
    for (let x = -2.5; x < 3; x += 0.5) assert.equal(seen(figure, [x, 0]), evaluate(formula, [x, 0]), `round ${round} at ${x}`);
  }
});
