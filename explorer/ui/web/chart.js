const ENLARGE = "M14 4h6v6M20 4l-7 7M10 20H4v-6M4 20l7-7"

// The plot under its title, on its own ground.
function picture(plot, title, style) {
  const drawn = plot.export("png", true).canvas
  const scale = drawn.width / plot.bbox.width
  const band = Math.round(2 * parseFloat(style.fontSize) * scale)
  const canvas = Object.assign(make("canvas"), { width: drawn.width, height: drawn.height + band })
  const pen = canvas.getContext("2d")
  pen.fillStyle = style.backgroundColor
  pen.fillRect(0, 0, canvas.width, canvas.height)
  pen.drawImage(drawn, 0, band)
  pen.fillStyle = style.color
  pen.font = `bold ${0.55 * band}px ${style.fontFamily}`
  pen.fillText(title, 0.3 * band, 0.7 * band, canvas.width - 0.6 * band)
  return canvas
}

// A large card takes what is left of the screen, which changes as messages come and go above it.
function fillScreen(model, view, card) {
  const fit = () => {
    const scroller = view.root.shadow_el.querySelector(".served main")
    if (!model.large || !scroller) return card.style.removeProperty("--room")
    if (!card.offsetParent) return
    const above = card.getBoundingClientRect().top + scroller.scrollTop
    card.style.setProperty("--room", `calc(100dvh - ${Math.round(above) + 10}px)`)
  }
  const observer = new ResizeObserver(() => requestAnimationFrame(fit))
  model.on("remove", () => observer.disconnect())
  follow(model, ["large"], () => {
    card.classList.toggle("large", model.large)
    observer.disconnect()
    for (let up = view; model.large && up; up = up.parent) observer.observe(up.el)
    fit()
  })
}

export function render({ model, view }) {
  layOutAlone(view)
  const title = make("h3")
  const caption = make("p", "caption")
  const saves = [["csv", "data"], ["png", "picture"]].map(([kind, what]) => {
    const save = button(kind.toUpperCase(), () => model.send_msg(kind), "quiet")
    return [save, what]
  })
  const enlarge = icon("", ENLARGE, () => model.send_msg("enlarge"))
  const shrink = button("Show all plots", () => model.send_msg("enlarge"), "shrink")
  const header = make("header", "", title, ...saves.map(([save]) => save), enlarge, shrink)
  const card = make("div", "chart", make("div", "heading", header, caption),
    make("div", "figure", model.get_child("body")))
  card.style.setProperty("--rows", model.rows)
  follow(model, ["title", "drawn"], () => {
    title.textContent = title.title = model.title
    enlarge.ariaLabel = enlarge.title = `Enlarge ${model.title}`
    for (const [save, what] of saves) {
      save.ariaLabel = save.title = `Download the ${what} of ${model.title} as ${save.textContent}`
      save.disabled = !model.drawn
    }
  })
  follow(model, ["large"], () => {
    const focused = header.matches(":focus-within")
    enlarge.hidden = model.large
    shrink.hidden = !model.large
    if (focused) (model.large ? shrink : enlarge).focus({ preventScroll: true })
  })
  follow(model, ["caption"], () => { caption.textContent = model.caption })
  follow(model, ["pending"], () => { card.ariaBusy = model.pending })
  fillScreen(model, view, card)
  model.on("msg:custom", ({ kind, name, text }) => {
    if (kind === "csv") {
      // The byte-order mark tells spreadsheets that the Greek is UTF-8.
      download(name, new Blob(["\ufeff", text], { type: "text/csv" }))
    } else {
      const [plot] = view.child_views[0].child_views
      picture(plot, model.title, getComputedStyle(card)).toBlob((blob) => download(name, blob))
    }
  })
  return card
}
