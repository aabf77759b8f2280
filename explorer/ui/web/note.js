export function render({ model }) {
  const text = make("span")
  const action = button("", () => model.send_msg("action"))
  const note = make("div", "", text, action)
  follow(model, ["text", "tone", "action"], () => {
    note.className = `message ${model.tone}`
    note.role = ["warning", "error"].includes(model.tone) ? "alert" : null
    text.textContent = model.text
    action.textContent = model.action
    action.hidden = !model.action
  })
  return note
}
