export function render({ model }) {
  const text = make("span")
  const buttons = make("div", "actions")
  const note = make("div", "", text, buttons)
  follow(model, ["text", "tone"], () => {
    note.className = `message ${model.tone}`
    note.role = ["warning", "error"].includes(model.tone) ? "alert" : null
    text.textContent = model.text
  })
  follow(model, ["action", "other_action"], () => {
    const labels = [model.action, model.other_action].filter(Boolean)
    buttons.replaceChildren(...labels.map((label, at) => button(label, () => model.send_msg(at))))
    buttons.hidden = !labels.length
  })
  if (model.takes_focus) {
    text.tabIndex = -1
    new ResizeObserver(() => {
      if (text.offsetParent && !note.shown) text.focus()
      note.shown = Boolean(text.offsetParent)
    }).observe(note)
  }
  return note
}
