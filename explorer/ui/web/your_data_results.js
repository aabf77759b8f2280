// Rows of text, the first of which is the header.
function dataRows(rows) {
  return rows.map((row, at) => make("tr", "", ...row.map((cell) => make(at ? "td" : "th", "", cell))))
}

KINDS.dataCells = () => {
  const heading = make("h3"), scroller = Object.assign(make("div"), { tabIndex: 0 })
  const el = make("div", "", heading, scroller)
  const update = whenChanged(({ title, rows }) => {
    el.className = title ? "data-cells data-card" : "data-cells"
    set(heading, { textContent: title, hidden: !title })
    set(scroller, { hidden: !rows.length }).replaceChildren(make("table", "", ...dataRows(rows)))
  })
  return { el, update }
}

KINDS.dataVerdict = (part) => {
  const heading = set(make("h2"), { ariaLive: "polite" })
  const [before, after, slot] = [make("p"), make("p"), make("div", "data-questions")]
  const use = button("Use as arms", () => part.send("use"))
  use.title = "Make these data the arms of every other tab"
  const saves = [
    ["html", "Report", "the results as a report"],
    ["csv", "CSV", "the results as CSV"],
    ["json", "JSON", "the results as JSON"],
    ["recipe", "Recipe", "the recipe, which reads another file in the same way"],
  ].map(([kind, name, what]) =>
    set(button(`↓ ${name}`, () => part.download("save", kind)), { ariaLabel: `Download ${what}`, title: `Download ${what}` }))
  const el = make("div", "", before, make("header", "", heading, make("div", "data-ways", ...saves, use)), after, slot)
  const update = ({ headline, sentences, tone, has_arms: hasArms }) => {
    set(use, { hidden: !hasArms, className: tone === "warning" ? "" : "primary" })
    set(el, { className: `data-verdict ${tone}` })
    set(heading, { textContent: headline })
    const at = sentences.indexOf(headline)
    set(before, { textContent: sentences.slice(0, at).join(" ") })
    set(after, { textContent: sentences.slice(at + 1).join(" ") })
    for (const one of [...saves, use]) set(one, { disabled: !sentences.length })
  }
  return { el, slot, update }
}
