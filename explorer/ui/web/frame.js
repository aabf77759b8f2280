const NARROW = "(max-width: 900px)"
const TEXT = "input:not([type=checkbox], [type=radio], [type=range]), textarea, [contenteditable]"
const OPEN_LIST = "[role=listbox], [role=listbox] *, [role=menu], [role=menu] *"
const TAKES_SPACE = "button:not([role=tab]), summary, [type=checkbox]"
const CLOSED_LIST = "select, [role=combobox]"

// A click turns the tab at once. Python's word counts again once it has answered the last click.
function tabBar(model, onTurn) {
  const bar = make("div", "tabs")
  bar.role = "tablist"
  bar.ariaLabel = "Views"
  let clicks = 0, answered = 0, current
  const reveal = () => {
    bar.scrollLeft = bar.querySelector("[aria-selected=true]").offsetLeft - bar.offsetLeft - 60
  }
  const turn = (to) => {
    if (to === current) return
    current = to
    tabs.forEach((tab, index) => {
      const open = model.tabs[index][0] === to
      tab.ariaSelected = open
      tab.tabIndex = open ? 0 : -1
    })
    reveal()
    onTurn(to)
  }
  const tabs = model.tabs.map(([name, title]) => {
    const tab = button(title, (event) => {
      turn(name)
      bar.ariaBusy = true
      model.send_msg({ do: "open", tab: name, click: ++clicks })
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
  const obey = () => {
    if (answered < clicks) return
    bar.ariaBusy = false
    turn(model.tab)
  }
  model.on("msg:custom", ({ opened }) => {
    answered = opened ?? answered
    obey()
  })
  follow(model, ["tab"], obey)
  new ResizeObserver(reveal).observe(bar)
  return bar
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
  model.on("msg:custom", ({ file }) => file && download("scenario.json", new Blob([file])))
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
  // A control that only kept the focus from a click, or from Enter, does not take the space bar.
  let finished = false
  target.addEventListener("pointerdown", (event) => {
    finished = !event.composedPath()[0].matches(TEXT)
  }, true)
  target.addEventListener("keydown", (event) => {
    const action = { " ": "play", ArrowRight: "step" }[event.key]
    const [focus] = event.composedPath()
    const typing = focus.matches(TEXT)
    if (event.key !== " " && (typing || event.key === "Tab")) finished = event.key === "Enter"
    if (!action || model.tab !== "live" || event.ctrlKey || event.altKey || event.metaKey) return
    if (focus.matches(OPEN_LIST) || (!finished && (typing || focus.matches(CLOSED_LIST)))) return
    if (action === "step" && focus.matches("[type=range], [role=slider], [role=tab]")) return
    if (action === "play" && !finished && focus.matches(TAKES_SPACE)) return
    event.preventDefault()
    event.stopPropagation()
    if (finished) focus.blur()
    if (action === "step" || !event.repeat) model.send_msg({ do: action })
  }, true)
}

export function render({ model, view }) {
  const toast = toaster()
  const frame = make("div")
  const side = make("aside", "", model.get_child("sidebar"))
  const main = make("main", "", model.get_child("main"))
  side.ariaLabel = "Settings"
  let sideWanted = false, sideApplies = true
  const showSide = (open) => {
    side.hidden = !open
    menu.ariaExpanded = open
  }
  const menu = icon("Settings", "M4 7h16M4 12h16M4 17h16", () => showSide((sideWanted = side.hidden)))
  const tabs = tabBar(model, (tab) => {
    main.style.cssText = `--ex-tab-${tab}: block`
    main.scrollTop = 0
    sideApplies = tab !== "your_data" // which has settings of its own
    showSide(sideWanted && sideApplies)
  })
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
  frame.append(make("header", "bar", menu, make("h1", "", "KLinf explorer"), tabs, tools), lost,
    make("div", "body", side, main), toast)

  follow(model, ["theme", "projector"], () => {
    frame.className = `page ${model.theme} ${model.projector ? "projector" : ""} ${model.served ? "served" : ""}`
    dark.ariaPressed = model.theme === "dark"
    projector.ariaPressed = model.projector
    if (model.served) document.documentElement.dataset.theme = model.theme // Material widgets watch it
  })
  follow(model, ["projector"], () => {
    sideWanted = !model.projector && !matchMedia(NARROW).matches
    showSide(sideWanted && sideApplies)
  })
  if (model.served) {
    follow(model, ["query"], () => history.replaceState(null, "", `?${model.query}`))
    view.model.document.on_event("connection_lost", () => { lost.hidden = false })
  }
  openListsByKey(frame)
  dropStaleEchoes(view.model.document)
  listenForKeys(model, model.served ? document : frame)
  return frame
}
