export function render({ model, view }) {
  const title = make("h3")
  const caption = make("p", "caption")
  const saves = [["csv", "data"], ["png", "picture"]].map(([kind, what]) => {
    const save = button(kind.toUpperCase(), () => model.send_msg(kind), "quiet")
    return [save, what]
  })
  follow(model, ["title", "drawn"], () => {
    title.textContent = title.title = model.title
    for (const [save, what] of saves) {
      save.ariaLabel = save.title = `Download the ${what} of ${model.title} as ${save.textContent}`
      save.disabled = !model.drawn
    }
  })
  follow(model, ["caption"], () => { caption.textContent = model.caption })
  model.on("msg:custom", ({ kind, name, text }) => {
    if (kind === "csv") {
      // The byte-order mark tells spreadsheets that the Greek is UTF-8.
      download(name, new Blob(["\ufeff", text], { type: "text/csv" }))
    } else {
      const plot = view.parent.child_views.find((child) => child.model.renderers)
      plot.export("png", true).canvas.toBlob((blob) => download(name, blob))
    }
  })
  return make("div", "heading", make("header", "", title, ...saves.map(([save]) => save)), caption)
}
