// Runs ruff from its WebAssembly build, which needs no Python package index: node ruff.cjs FILE.py...
const fs = require("fs");
const { Workspace, PositionEncoding } = require("@astral-sh/ruff-wasm-nodejs");

const settings = { "line-length": 120, lint: { select: ["E", "F", "W", "B", "UP", "ANN"] } };
const workspace = new Workspace(settings, PositionEncoding?.Utf16);
for (const file of process.argv.slice(2)) {
  for (const problem of workspace.check(fs.readFileSync(file, "utf8"))) {
    console.log(`${file}:${problem.start_location.row}: ${problem.code} ${problem.message}`);
    process.exitCode = 1;
  }
}
