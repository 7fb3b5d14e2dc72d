// Lets each table of the plan be sorted and filtered. The page reads the same without this.
"use strict";

const collator = new Intl.Collator(undefined, { numeric: true });

/**
 * A figure's value, or NaN. A figure may have commas, or be a fraction.
 * @param {string} text
 * @returns {number}
 */
function sortKey(text) {
  const [above, below = "1"] = text.replace(/,/g, "").split("/");
  return above === "" ? NaN : Number(above) / Number(below);
}

/**
 * @param {HTMLTableElement} table
 * @param {HTMLTableCellElement} heading
 * @returns {void}
 */
function sortBy(table, heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  table.querySelectorAll("th").forEach((other) => other.removeAttribute("aria-sort"));
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const keyed = Array.from(table.tBodies[0].rows, (row) => {
    const text = row.cells[heading.cellIndex].textContent || "";
    return { row, text, value: sortKey(text) };
  });
  keyed.sort((a, b) => {
    const kinds = Number(isNaN(a.value)) - Number(isNaN(b.value));
    return kinds || sign * (isNaN(a.value) ? collator.compare(a.text, b.text) : a.value - b.value);
  });
  const sorted = document.createElement("tbody");
  table.tBodies[0].remove();
  keyed.forEach(({ row }) => sorted.append(row));
  table.insertBefore(sorted, table.tFoot);
}

/**
 * Shows the rows that have all the words, and says how many those are.
 * @param {HTMLTableElement} table
 * @param {string} query
 * @returns {string}
 */
function filter(table, query) {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  const rows = Array.from(table.tBodies[0].rows);
  for (const row of rows) {
    const text = Array.from(row.cells, (cell) => cell.textContent).join(" ").toLowerCase();
    row.hidden = !words.every((word) => text.includes(word));
  }
  // The totals are those of all rows.
  table.querySelectorAll("tfoot tr").forEach((row) => row.toggleAttribute("hidden", words.length > 0));
  return words.length > 0 ? `${rows.filter((row) => !row.hidden).length} of ${rows.length} rows` : "";
}

document.querySelectorAll(".plan").forEach((section) => {
  const table = section.getElementsByTagName("table")[0];
  table.querySelectorAll("th").forEach((heading) => {
    const button = document.createElement("button");
    button.append(...Array.from(heading.childNodes));
    heading.append(button);
    heading.addEventListener("click", () => sortBy(table, heading));
  });
  const box = Object.assign(document.createElement("input"), { type: "search", placeholder: "Filter" });
  const count = Object.assign(document.createElement("output"), { className: "count" });
  box.setAttribute("aria-label", "Filter the plan");
  box.addEventListener("input", () => (count.textContent = filter(table, box.value)));
  section.children[0].after(box, count);
});
