export function render({ model }) {
  const send = (action, value = null) => model.send_msg({ do: action, value })
  const play = button("", () => send("toggle"), "primary play")
  const [step, finish, reset] = ["Step", "Finish", "Reset"].map((text) =>
    button(text, () => send(text.toLowerCase())),
  )
  step.append(Object.assign(make("kbd", "", "→"), { ariaHidden: true }))
  const save = button("Export replay", () => send("export"))
  play.title = "Key: space bar"
  step.title = "Key: right arrow"

  const speed = make("select", "", ...model.speeds.map((value) => new Option(`${value}×`, value)))
  speed.addEventListener("change", () => send("speed", Number(speed.value)))

  const scrubber = Object.assign(make("input"), { type: "range", min: 1, step: 1, ariaLabel: "Batch" })
  let held = false // while it is dragged, the server's answers lag behind it
  scrubber.addEventListener("pointerdown", () => { held = true })
  for (const end of ["pointerup", "pointercancel"]) {
    scrubber.addEventListener(end, () => {
      held = false
      setTimeout(() => scrubber.blur()) // so that the space bar plays again
    })
  }
  scrubber.addEventListener("input", () => send("seek", scrubber.valueAsNumber))
  const status = make("span", "status")

  // Writing a node its own text again would make the browser lay the row out on every frame.
  const write = (node, text) => { if (node.textContent !== text) node.textContent = text }
  follow(model, ["status"], () => {
    const { batch, computed, moving, at_end, complete, text, speed: rate } = model.status
    write(play, moving ? "Pause" : at_end ? "Replay" : "Play")
    write(status, text)
    step.disabled = finish.disabled = at_end
    save.disabled = !complete
    save.title = complete ? "One HTML file that needs no Python and no network" : "Finish the run first"
    scrubber.max = computed
    if (!held) scrubber.value = batch
    if (Number(speed.value) !== rate) {
      if (![...speed.options].some((option) => Number(option.value) === rate)) speed.add(new Option(`${rate}×`, rate))
      speed.value = rate
    }
  })
  model.on("msg:custom", (html) => download("replay.html", new Blob([html], { type: "text/html" })))
  return make("div", "playback", play, step, finish, reset, make("label", "", "Speed ", speed), scrubber, status, save)
}
