function make(tag, className, ...children) {
  const node = document.createElement(tag)
  if (className) node.className = className
  node.append(...children)
  return node
}

function button(text, onClick, className = "") {
  const node = make("button", className, text)
  node.type = "button"
  node.addEventListener("click", onClick)
  return node
}

function follow(model, names, update) {
  for (const name of names) model.on(name, update)
  update()
}

function download(name, blob) {
  const link = make("a")
  link.href = URL.createObjectURL(blob)
  link.download = name
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), 60000)
}

// Material's lists open on a click alone.
function openListsByKey(frame) {
  frame.addEventListener("keydown", (event) => {
    const [focus] = event.composedPath()
    const opens = ["Enter", " ", "ArrowDown", "ArrowUp"].includes(event.key)
    if (opens && focus.matches("div[role=combobox][aria-expanded=false]")) focus.click()
  })
}

// Panel writes a Material widget's state back to its model just after drawing it. If Python has
// changed it again by then, the older value would return to Python as though the user had chosen it.
function dropStaleEchoes(page) {
  page.on_change(({ model, attr, value, sync }) => {
    if (sync || !attr || !("sx" in model.properties)) return
    if (!model.lately) {
      const setv = model.setv.bind(model)
      model.lately = new Set()
      model.setv = (changes, options) => {
        const stale = ([name, given]) => given !== model[name] &&
          [...model.lately].some((sent) => sent.attr === name && sent.value === given)
        if (options?.sync === false || !Object.entries(changes).some(stale)) setv(changes, options)
      }
    }
    const sent = { attr, value }
    model.lately.add(sent)
    requestAnimationFrame(() => setTimeout(() => model.lately.delete(sent), 100))
  })
}

// Whenever anything changes size, Bokeh lays out every plot on the page, the hidden ones too.
// This makes a component's contents a layout of their own, which waits while it cannot be seen.
function layOutAlone(view) {
  if (Object.hasOwn(view, "is_managed")) return
  let inside = false
  const alone = (method) => () => {
    const before = inside
    inside = true
    try { method.call(view) } finally { inside = before }
  }
  const compute = alone(view.compute_layout)
  Object.defineProperties(view, {
    is_managed: { value: false },
    layoutable_views: { get: () => (inside ? view.child_views : []) },
    compute_layout: { value: () => view.el.offsetParent && compute() },
    invalidate_layout: { value: alone(view.invalidate_layout) },
  })
}

function icon(label, path, onClick) {
  const svg = document.createElementNS("http://www.w3.org/2000/svg", "svg")
  svg.setAttribute("viewBox", "0 0 24 24")
  svg.appendChild(document.createElementNS(svg.namespaceURI, "path")).setAttribute("d", path)
  const node = button(svg, onClick, "icon")
  node.ariaLabel = node.title = label
  return node
}
