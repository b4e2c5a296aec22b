/** Prints a small CSV file without quoted fields as aligned columns. */
import { readFileSync } from "node:fs";

const file = process.argv[2];
const rows = readFileSync(file, "utf8")
  .trimEnd()
  .split("\n")
  .map((line) => line.split(","));
const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
console.log(`\n${file}`);
for (const row of rows) {
  console.log(
    row.map((cell, column) => (column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column]))).join("  "),
  );
}
