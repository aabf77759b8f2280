export function render({ model }) {
  const start = button("", () => model.send_msg("press"))
  const progress = make("progress")
  const text = make("span")
  text.role = "status"
  follow(model, ["label", "disabled", "status", "fraction", "text"], () => {
    const active = ["queued", "running"].includes(model.status)
    start.textContent = active ? "Cancel" : model.label
    start.className = active ? "" : "primary"
    start.disabled = model.disabled && !active
    progress.ariaLabel = model.label
    progress.hidden = !active
    progress.value = model.fraction
    text.className = model.status
    text.textContent = model.text
  })
  return make("div", "job", start, progress, text)
}
