const NARROW = "(max-width: 900px)"
// Where space and the arrows already mean something.
const TYPING = "input, textarea, select, [contenteditable], [role=combobox], [role=listbox], [role=listbox] *, [role=slider]"

function tabBar(model) {
  const bar = make("div", "tabs")
  bar.role = "tablist"
  bar.ariaLabel = "Views"
  const tabs = model.tabs.map(([name, title]) => {
    const tab = button(title, (event) => {
      model.tab = name
      if (event.detail) tab.blur() // after a mouse click, the arrow key is for stepping
    })
    tab.role = "tab"
    return tab
  })
  bar.append(...tabs)
  bar.addEventListener("keydown", (event) => {
    const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key]
    if (!move) return
    event.preventDefault()
    const next = tabs.at((tabs.indexOf(event.target) + move) % tabs.length)
    next.focus()
    next.click()
  })
  follow(model, ["tab"], () =>
    tabs.forEach((tab, index) => {
      const open = model.tabs[index][0] === model.tab
      tab.ariaSelected = open
      tab.tabIndex = open ? 0 : -1
      if (open) bar.scrollLeft = tab.offsetLeft - bar.offsetLeft - 60
    }),
  )
  return bar
}

function icon(label, path, onClick) {
  const svg = document.createElementNS("http://www.w3.org/2000/svg", "svg")
  svg.setAttribute("viewBox", "0 0 24 24")
  svg.appendChild(document.createElementNS(svg.namespaceURI, "path")).setAttribute("d", path)
  const node = button(svg, onClick, "icon")
  node.ariaLabel = node.title = label
  return node
}

function toaster() {
  const toast = make("div", "toast")
  toast.role = "status"
  let timer
  toast.say = (text) => {
    toast.textContent = text
    clearTimeout(timer)
    timer = setTimeout(() => { toast.textContent = "" }, 2000 + 50 * text.length)
  }
  return toast
}

async function copy(text) {
  try {
    await navigator.clipboard.writeText(text)
    return true
  } catch {
    // A class reaches the lecturer's laptop over plain HTTP, where there is no clipboard object.
    const field = document.body.appendChild(make("textarea", "", text))
    field.select()
    const copied = document.execCommand("copy")
    field.remove()
    return copied
  }
}

function sharing(model, toast) {
  const picker = make("input")
  Object.assign(picker, { type: "file", accept: ".json,application/json", hidden: true })
  picker.ariaLabel = "Scenario file"
  picker.addEventListener("change", async () => {
    const [file] = picker.files
    if (!file) return
    if (file.size > model.most_bytes) {
      toast.say(`A scenario file may hold at most ${model.most_bytes >> 20} MB.`)
    } else {
      // In pieces, since the server drops a connection that sends one large message.
      const text = await file.text()
      const piece = 1 << 20
      for (let start = 0; start === 0 || start < text.length; start += piece) {
        const last = start + piece >= text.length
        model.send_msg({ do: "load", text: text.slice(start, start + piece), first: !start, last })
      }
    }
    picker.value = ""
  })
  model.on("msg:custom", (text) => download("scenario.json", new Blob([text])))
  const link = icon("Copy link", "M10 14a4 4 0 0 0 6 0l3-3a4 4 0 0 0-6-6l-1 1M14 10a4 4 0 0 0-6 0l-3 3a4 4 0 0 0 6 6l1-1", async () => {
    const copied = (await copy(location.href)) ? "Link copied." : "Copy the link from the address bar."
    toast.say(`${copied} ${model.link_note}`)
  })
  link.hidden = !model.served
  return [
    link,
    icon("Save scenario", "M12 4v11m-4-4 4 4 4-4M5 19h14", () => model.send_msg({ do: "save" })),
    icon("Load scenario", "M3 19V6h6l2 2h8v3M3 19l3-8h16l-3 8z", () => picker.click()),
    picker,
  ]
}

function listenForKeys(model, target) {
  let clicked = false // a button that only kept the focus from a mouse click does not take the space bar
  target.addEventListener("pointerdown", () => { clicked = true }, true)
  target.addEventListener("keydown", (event) => {
    if (event.key === "Tab") clicked = false
    const action = { " ": "play", ArrowRight: "step" }[event.key]
    const [focus] = event.composedPath()
    if (!action || event.defaultPrevented || event.ctrlKey || event.altKey || event.metaKey) return
    if (model.tab !== "live" || focus.matches(TYPING)) return
    if (action === "play" && !clicked && focus.matches("button, summary, [role=button]")) return
    event.preventDefault()
    if (action === "play") focus.blur()
    if (action === "step" || !event.repeat) model.send_msg({ do: action })
  })
}

export function render({ model, view }) {
  const toast = toaster()
  const frame = make("div")
  const side = make("aside", "", model.get_child("sidebar"))
  side.ariaLabel = "Settings"
  const showSide = (open) => {
    side.hidden = !open
    menu.ariaExpanded = open
  }
  const menu = icon("Settings", "M4 7h16M4 12h16M4 17h16", () => showSide(side.hidden))
  const projector = icon("Projector mode", "M3 4h18M5 4v11h14V4M12 15v3m-4 3 4-3 4 3", () => {
    model.projector = !model.projector
  })
  const dark = icon("Dark theme", "M20 14A8 8 0 1 1 10 4a7 7 0 0 0 10 10z", () => {
    model.theme = model.theme === "dark" ? "light" : "dark"
  })
  const tools = make("div", "tools", ...sharing(model, toast), projector, dark)
  const lost = make("div", "message error", make("span", "", "The connection to the server is lost. The link keeps your settings."),
    button("Reload", () => location.reload()))
  lost.hidden = true
  frame.append(make("header", "bar", menu, make("h1", "", "KLinf explorer"), tabBar(model), tools), lost,
    make("div", "body", side, make("main", "", model.get_child("main"))), toast)

  follow(model, ["theme", "projector"], () => {
    frame.className = `page ${model.theme} ${model.projector ? "projector" : ""} ${model.served ? "served" : ""}`
    dark.ariaPressed = model.theme === "dark"
    projector.ariaPressed = model.projector
    if (model.served) document.documentElement.dataset.theme = model.theme // Material widgets watch it
  })
  follow(model, ["projector"], () => showSide(!model.projector && !matchMedia(NARROW).matches))
  if (model.served) {
    follow(model, ["query"], () => history.replaceState(null, "", `?${model.query}`))
    view.model.document.on_event("connection_lost", () => { lost.hidden = false })
  }
  openListsByKey(frame)
  listenForKeys(model, model.served ? document : frame)
  return frame
}
