function swatch({ colour, dash }) {
  const svg = document.createElementNS("http://www.w3.org/2000/svg", "svg")
  const line = document.createElementNS(svg.namespaceURI, "path")
  svg.setAttribute("viewBox", "0 0 26 8")
  const stroke = { d: "M0 4H26", stroke: colour, "stroke-width": 4, "stroke-dasharray": dash }
  for (const [name, value] of Object.entries(stroke)) line.setAttribute(name, value)
  svg.append(line)
  return svg
}

export function render({ model }) {
  const list = make("div", "arms")
  list.role = "group"
  list.ariaLabel = "Arms"
  const mark = () =>
    [...list.children].forEach((row, index) => { row.ariaPressed = index === model.selected })
  follow(model, ["rows"], () => {
    list.replaceChildren(
      ...model.rows.map((arm, index) => {
        const row = button("", () => model.send_msg(index), arm.inside ? "arm" : "arm outside")
        const gauge = make("i", "gauge")
        gauge.style.setProperty("--used", `${100 * arm.usage}%`)
        row.title = `${arm.name}: ${arm.summary}`
        row.replaceChildren(swatch(arm), make("b", "", arm.name), make("span", "", arm.mean),
          make("small", "standing", arm.standing, gauge))
        return row
      }),
    )
    mark()
  })
  model.on("selected", mark)
  return list
}
