export function render({ model }) {
  const open = (index) => model.send_msg({ do: "open", index })
  const entries = model.titles.map((title, index) =>
    button(`${index + 1}. ${title}`, () => open(index)),
  )
  const list = make("nav", "", ...entries)
  list.ariaLabel = "Lessons"
  const card = make("section")
  const feedback = make("div")
  feedback.role = "status"
  let marks = []

  function ask() {
    const { index, setup, question, choices } = model.lesson
    entries.forEach((entry, at) => { entry.ariaCurrent = at === index })
    if (!choices) {
      const start = button("Start the first lesson", () => open(0), "primary")
      card.replaceChildren(
        make("h2", "", "Predict, then look"),
        make("p", "", "Each lesson sets up a scenario, asks for a prediction, and answers it in the live plots."),
        make("p", "", "Opening one replaces your settings. To keep them, save the scenario first."),
        make("footer", "", start),
      )
      return
    }
    const radios = choices.map(() => Object.assign(make("input"), { type: "radio", name: "choice" }))
    marks = choices.map(() => make("b"))
    const labels = choices.map((text, at) => make("label", "", radios[at], make("span", "", text), marks[at]))
    const reveal = button("Reveal the answer", () => {
      const choice = radios.findIndex((radio) => radio.checked)
      model.send_msg({ do: "reveal", choice: choice < 0 ? null : choice })
    }, "primary")
    const next = button("Next lesson", () => open(index + 1))
    next.hidden = index + 1 === entries.length
    const title = Object.assign(make("h2", "", model.titles[index]), { tabIndex: -1 })
    card.replaceChildren(
      title,
      make("p", "", setup),
      make("fieldset", "", make("legend", "", question), ...labels),
      make("footer", "", reveal, next),
      feedback,
    )
    tell()
    // On a phone this also brings the question up from under the list.
    requestAnimationFrame(() => title.focus())
  }

  function tell() {
    const { choice, answer, text, tone } = model.outcome
    feedback.className = text ? `message ${tone}` : ""
    feedback.replaceChildren(make("span", "", text ?? ""))
    marks.forEach((mark, at) => {
      mark.textContent = at === answer ? "✓ answer" : at === choice ? "✗ your choice" : ""
    })
  }

  follow(model, ["lesson"], ask)
  follow(model, ["outcome"], tell)
  return make("div", "", make("div", "lessons", list, card))
}
