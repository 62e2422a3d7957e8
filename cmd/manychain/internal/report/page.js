// @ts-check
"use strict";

const byName = new Intl.Collator(undefined, { numeric: true });

/**
 * Sorts the rows by one column. Undefined numbers go last, whichever the direction.
 * @param {HTMLTableSectionElement} body
 * @param {number} column
 * @param {1 | -1} direction
 */
function sortRows(body, column, direction) {
  const entries = Array.from(body.rows, (row) => ({
    row,
    name: row.cells[0].textContent ?? "",
    value: parseFloat(row.cells[column].dataset.value ?? ""),
  }));
  entries.sort((a, b) => {
    if (column === 0) return direction * byName.compare(a.name, b.name);
    return Number(isNaN(a.value)) - Number(isNaN(b.value)) || direction * (a.value - b.value) || 0;
  });
  body.replaceChildren(...entries.map((entry) => entry.row));
}

for (const table of document.querySelectorAll("table")) {
  const headers = Array.from(table.rows[0].cells);
  headers.forEach((header, column) => {
    header.addEventListener("click", () => {
      const rising = header.getAttribute("aria-sort") !== "ascending";
      headers.forEach((other) => other.removeAttribute("aria-sort"));
      header.setAttribute("aria-sort", rising ? "ascending" : "descending");
      sortRows(table.tBodies[0], column, rising ? 1 : -1);
    });
  });
}
