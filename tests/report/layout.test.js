// The layout of graphs, on random ones: `node --test tests/report`.

const assert = require("node:assert");
const fs = require("node:fs");
const path = require("node:path");
const test = require("node:test");

const source = fs.readFileSync(path.join(__dirname, "../../src/report/assets/layout.js"), "utf8");
const { layOutGraph, lineUp, overlap } = new Function(`${source}; return { layOutGraph, lineUp, overlap };`)();

let seed = 1;
const below = (bound) => (seed = (seed * 48271) % 2147483647) % bound;
const several = (count, make) => Array.from({ length: count }, make);

test("a path is lined up along its arrows", () => {
  assert.deepStrictEqual(lineUp([0, 1, 2, 3, 4], [[3, 0], [0, 4], [4, 1], [1, 2]]), [3, 0, 4, 1, 2]);
});

test("boxes keep apart and within their band, and an arrow runs between its two", () => {
  for (let round = 0; round < 40; round++) {
    const bands = several(1 + below(3), () => ({ boxes: several(1 + below(20), () => ({ width: 30 + below(210), height: 25 + below(165) })) }));
    const boxes = bands.flatMap((band) => band.boxes);
    const anyBox = () => boxes[below(boxes.length)];
    const arrows = several(below(40), () => ({ from: anyBox(), to: anyBox(), label: { width: 10 + below(210), height: 16 } }))
      .filter(({ from, to }) => from !== to);
    const frame = layOutGraph(bands, arrows);
    for (const band of bands) {
      for (const box of band.boxes) {
        assert.ok(band.top < box.y - box.height / 2 && box.y + box.height / 2 < band.bottom);
        assert.ok(frame.left <= box.x - box.width / 2 && box.x + box.width / 2 <= frame.right);
        assert.deepStrictEqual(boxes.filter((other) => overlap(box, other)), [box]);
      }
    }
    for (const { from, to, points } of arrows) {
      assert.ok(overlap(points[0], from, 4) && overlap(points.at(-1), to, 4));
    }
  }
});

test("an arrow goes round a box that is in its way", () => {
  const boxes = several(3, () => ({ width: 80, height: 40 }));
  const arrows = [[0, 1], [1, 2], [0, 2]].map(([from, to]) => ({ from: boxes[from], to: boxes[to], label: { width: 30, height: 16 } }));
  layOutGraph([{ boxes }], arrows);
  assert.ok(arrows.every(({ points }) => points.every((point) => boxes.every((box) => !overlap(point, box)))));
});
