export function render({ model }) {
  const headline = make("h2"), notes = make("p")
  const use = button("Use as arms", () => model.send_msg("use"), "primary")
  use.title = "Make these data the arms of every other tab"
  const saves = ["csv", "json"].map((kind) => {
    const save = button(`↓ ${kind.toUpperCase()}`, () => model.send_msg(kind))
    save.ariaLabel = save.title = `Download the results as ${kind.toUpperCase()}`
    return save
  })
  const root = make("div", "", make("header", "", headline, make("div", "ways", ...saves, use)), notes)
  headline.ariaLive = "polite"
  follow(model, ["headline", "notes", "tone"], () => {
    root.className = `answer ${model.tone}`
    headline.textContent = model.headline
    notes.textContent = model.notes.join(" ")
  })
  // The byte-order mark tells spreadsheets that the file is UTF-8.
  model.on("msg:custom", ({ kind, text }) =>
    download(`verdict.${kind}`, new Blob(kind === "csv" ? ["\ufeff", text] : [text])))
  return root
}
