// time_calls.js SPEC FILE COUNT: the Node driver of bench/calls.py.
"use strict";

const { readFileSync } = require("node:fs");
const { compressSync, decompressSync } = require("../..");

const [model, path, count] = process.argv.slice(2);
const content = readFileSync(path);
const seconds = () => performance.now() / 1000;
for (let round = 0; round < Number(count); round++) {
  const start = seconds();
  const frame = compressSync(content, { model });
  const middle = seconds();
  const back = decompressSync(frame);
  const end = seconds();
  if (!back.equals(content)) throw new Error("the content did not come back");
  console.log(frame.length, middle - start, end - middle);
}
