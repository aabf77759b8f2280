export function render({ model }) {
  const summary = make("summary")
  const details = make("details", "", summary, model.get_child("body"))
  details.addEventListener("toggle", () => { model.open = details.open })
  follow(model, ["title", "open"], () => {
    summary.textContent = model.title
    details.open = model.open
  })
  return details
}
