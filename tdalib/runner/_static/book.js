// What the theme lacks: figures that enlarge, tables that say when they scroll, and the ledger's filter.
document.addEventListener("DOMContentLoaded", () => {
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const wrap = (inner, outer) => {
    inner.replaceWith(outer);
    outer.append(inner);
    return outer;
  };

  const viewer = document.body.appendChild(make("dialog", { id: "enlarged", onclick: () => viewer.close() }));
  for (const picture of all(".bd-article img").filter((one) => !one.closest("a"))) {
    wrap(picture, make("button", { className: "enlarge", title: "Enlarge" })).onclick = () => {
      viewer.replaceChildren(make("button", { textContent: "Close" }), picture.cloneNode());
      viewer.showModal();
    };
  }

  for (const table of all(".bd-article table").filter((one) => !one.closest(".ledger"))) {
    const box = wrap(table, make("div", { className: "scroll" }));
    for (const cell of all("td", table)) if (/^[^a-z]+( to [^a-z]+)?$/i.test(cell.textContent)) cell.noWrap = true;
    new ResizeObserver(() => box.classList.toggle("wide", table.offsetWidth > box.offsetWidth + 1)).observe(box);
  }

  for (const filter of all("#filter")) {
    const [words, verdict, count] = filter.children;
    const rows = all(".ledger tbody tr");
    filter.oninput = () => {
      for (const row of rows) {
        const text = `${row.closest(".ledger").firstChild.textContent} ${row.textContent}`.toLowerCase();
        const hasWords = words.value.toLowerCase().split(" ").every((word) => text.includes(word));
        row.hidden = !hasWords || (verdict.value && !all(".verdict", row).some((one) => one.textContent === verdict.value));
      }
      for (const study of all(".ledger")) study.hidden = !study.querySelector("tbody tr:not([hidden])");
      count.textContent = `${rows.filter((row) => !row.hidden).length} of ${rows.length} claims`;
    };
    addEventListener("pageshow", filter.oninput); // "Back" restores what was typed
  }

  // Whoever follows an exercise's link wants its answer open.
  const openAnswer = () => {
    const target = document.getElementById(decodeURIComponent(location.hash.slice(1)));
    target?.closest("section")?.querySelector(":scope > details.answer")?.setAttribute("open", "");
  };
  addEventListener("hashchange", openAnswer);
  openAnswer();
});
