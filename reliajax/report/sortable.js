"use strict";
for (const box of document.querySelectorAll(".sortable")) {
  const rows = JSON.parse(box.querySelector("script").textContent);
  const heads = [...box.querySelectorAll("thead th")], body = box.querySelector("tbody");
  const [filter, more, count] = [".filter", ".more", ".count"].map((name) => box.querySelector(name));
  const step = body.rows.length, names = new Intl.Collator(undefined, { numeric: true });
  const text = (cell) => (Array.isArray(cell) ? cell[0] : cell);
  const value = (cell) => (Array.isArray(cell) ? cell[1] : /^[-\d]/.test(cell) ? Number(cell) : NaN);
  let shown = step;

  function draw() {
    const wanted = filter.value.trim().toLowerCase();
    const kept = rows.filter((row) => row.some((cell, at) => !heads[at].matches(".n") && text(cell).toLowerCase().includes(wanted)));
    body.replaceChildren(...kept.slice(0, shown).map((row) => {
      const line = document.createElement("tr");
      row.forEach((cell, at) => {
        const place = line.appendChild(document.createElement(heads[at].matches(".label") ? "th" : "td"));
        place.textContent = text(cell);
        place.className = heads[at].matches(".n") ? "n" : "short";
      });
      return line;
    }));
    count.textContent = `${Math.min(shown, kept.length).toLocaleString("en")} of ${kept.length.toLocaleString("en")} rows`;
    more.hidden = kept.length <= shown;
  }

  heads.forEach((head, at) => head.querySelector("button").addEventListener("click", () => {
    const sign = head.ariaSort === "ascending" ? -1 : 1;
    heads.forEach((each) => (each.ariaSort = each !== head ? null : sign > 0 ? "ascending" : "descending"));
    rows.sort(head.matches(".n")
      ? (a, b) => isNaN(value(a[at])) - isNaN(value(b[at])) || sign * (value(a[at]) - value(b[at])) || 0
      : (a, b) => sign * names.compare(text(a[at]), text(b[at])));
    draw();
  }));
  filter.addEventListener("input", () => { shown = step; draw(); });
  more.addEventListener("click", () => { shown += 5 * step; draw(); });
  box.querySelector(".controls").hidden = false;
  draw();
}
