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

