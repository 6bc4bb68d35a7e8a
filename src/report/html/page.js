"use strict";
// Only this many rows are laid out at first, so that a large report stays quick.
const PAGE = 100;

const table = document.getElementById("functions");
const headings = [...table.tHead.rows[0].cells];
const search = document.getElementById("filter");
const choice = document.getElementById("status");
const more = document.getElementById("more");
const collator = new Intl.Collator("en", { numeric: true });
const entries = [...table.tBodies[0].rows].map((row) => ({
  row,
  section: document.getElementById(row.dataset.section),
  text: [...row.cells].map((cell) => cell.textContent).join(" ").toLowerCase(),
}));
let limit = PAGE;

function open(section) {
  if (section.firstElementChild.tagName === "NOSCRIPT") {
    section.innerHTML = section.firstElementChild.textContent;
  }
  section.hidden = false;
}

function show() {
  const words = search.value.toLowerCase().split(/\s+/);
  const matching = entries.filter(({ row, text }) =>
    (choice.value === "" || choice.value === row.dataset.status) &&
    words.every((word) => text.includes(word)));
  document.querySelectorAll("section:not([hidden])").forEach((section) => (section.hidden = true));
  const shown = matching.slice(0, limit);
  for (const { row, section } of shown) {
    row.hidden = false;
    open(section);
  }
  table.tBodies[0].replaceChildren(...shown.map((entry) => entry.row));
  more.hidden = shown.length === matching.length;
  document.getElementById("count").value = `${shown.length} of ${entries.length} shown`;
}

function sort(heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  headings.forEach((other) => other.removeAttribute("aria-sort"));
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  for (const entry of entries) {
    const cell = entry.row.cells[heading.cellIndex];
    entry.key = cell.dataset.order ?? cell.textContent;
  }
  entries.sort((a, b) => sign * collator.compare(a.key, b.key));
  show();
}

// A link may lead to a function that the table does not show.
function follow() {
  const section = document.getElementById(location.hash.slice(1));
  if (section?.tagName === "SECTION") {
    open(section);
    section.scrollIntoView();
  }
}

headings.forEach((heading) => heading.addEventListener("click", () => sort(heading)));
search.addEventListener("input", show);
choice.addEventListener("input", show);
more.addEventListener("click", () => {
  limit += PAGE;
  show();
});
addEventListener("hashchange", follow);
show();
follow();
