export function render({ model }) {
  const scroller = make("div", "scroller")
  scroller.tabIndex = 0
  follow(model, ["rows"], () => {
    const rows = model.rows.map((row, i) =>
      make("tr", "", ...row.map((cell) => make(i ? "td" : "th", "", cell))))
    scroller.replaceChildren(make("table", "", ...rows))
    scroller.hidden = !rows.length
  })
  return model.card ? make("div", "cells card", make("h3", "", model.title), scroller) : make("div", "cells", scroller)
}
