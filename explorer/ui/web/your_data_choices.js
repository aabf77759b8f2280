export function render({ model }) {
  const root = make("div", "choices")

  function one({ name, label, options }) {
    const list = make("select", "", ...options.map(([text, on]) => new Option(text, "", on, on)))
    list.ariaLabel = label
    list.addEventListener("change", () => model.send_msg({ name, chosen: [list.selectedIndex] }))
    return make("label", "", label, list)
  }

  function several({ name, label, options }) {
    const boxes = options.map(([, checked]) => Object.assign(make("input"), { type: "checkbox", checked }))
    const group = make("fieldset", "", make("legend", "", label),
      ...boxes.map((box, i) => make("label", "", box, options[i][0])))
    group.addEventListener("change", () =>
      model.send_msg({ name, chosen: boxes.flatMap((box, i) => (box.checked ? [i] : [])) }))
    return group
  }

  follow(model, ["items"], () => {
    const inputs = () => [...root.querySelectorAll("select, input")]
    const focused = inputs().indexOf(root.getRootNode().activeElement)
    root.replaceChildren(...model.items.map((item) => (item.several ? several : one)(item)))
    inputs()[focused]?.focus()
  })
  return root
}
