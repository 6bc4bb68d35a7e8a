"use strict";
const table = document.getElementById("functions");
const rows = [...table.tBodies[0].rows];
const headings = [...table.tHead.rows[0].cells];
const search = document.getElementById("filter");
const choice = document.getElementById("status");
const collator = new Intl.Collator("en", { numeric: true });

function filter() {
  const words = search.value.toLowerCase().split(/\s+/);
  for (const row of rows) {
    const text = [...row.cells].map((cell) => cell.textContent.toLowerCase()).join(" ");
    const hasStatus = choice.value === "" || choice.value === row.dataset.status;
    row.hidden = !(hasStatus && words.every((word) => text.includes(word)));
    document.getElementById(row.dataset.section).hidden = row.hidden;
  }
  const shown = rows.filter((row) => !row.hidden).length;
  document.getElementById("count").value = `${shown} of ${rows.length} shown`;
}

function sort(heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  headings.forEach((other) => other.removeAttribute("aria-sort"));
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const key = (row) => {
    const cell = row.cells[heading.cellIndex];
    return cell.dataset.order ?? cell.textContent;
  };
  const sorted = [...rows].sort((a, b) => sign * collator.compare(key(a), key(b)));
  sorted.forEach((row) => table.tBodies[0].append(row));
}

headings.forEach((heading) => heading.addEventListener("click", () => sort(heading)));
search.addEventListener("input", filter);
choice.addEventListener("input", filter);
filter();
