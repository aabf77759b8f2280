const PIECE_BYTES = 2_000_000
const MOST_TYPED = 200_000 // a longer paste would freeze the text box, so it goes straight on

export function render({ model, view }) {
  // Panel loses what Python changes in answer to a message sent before the page has loaded.
  const page = view.model.document
  const loaded = new Promise((resolve) => {
    if (page.is_idle) resolve()
    page.idle.connect(() => setTimeout(resolve))
    setTimeout(resolve, 5000)
  })
  const status = make("span", "status")
  status.role = "status"
  let pieces = 0, uploads = 0, progress = "", acknowledged = () => {}
  const showStatus = () => { status.textContent = progress || model.status }
  model.on("msg:custom", (piece) => piece === pieces && acknowledged())

  async function send(blob, name, pasted) {
    const upload = ++uploads
    // Of something too large only the size is sent, and the server words the refusal.
    const size = blob.size, sent = size > model.most_bytes ? 0 : size
    let start = 0
    try {
      await loaded
      do {
        const data = await blob.slice(start, Math.min(start + PIECE_BYTES, sent)).arrayBuffer()
        if (upload !== uploads) return
        progress = `Uploading… ${Math.round((100 * start) / (size || 1))}%`
        showStatus()
        await new Promise((resolve) => {
          acknowledged = resolve
          model.send_msg({ piece: ++pieces, name, pasted, size, start, data })
        })
      } while ((start += PIECE_BYTES) < sent)
      progress = ""
    } catch {
      progress = "The browser could not open that; choose a file."
    }
    showStatus()
  }

  const file = make("input")
  Object.assign(file, { type: "file", hidden: true, accept: ".csv,.tsv,.tab,.txt,.xlsx" })
  file.addEventListener("change", () => {
    const [chosen] = file.files
    if (chosen) send(chosen, chosen.name, false)
    file.value = ""
  })

  const cells = make("textarea")
  Object.assign(cells, { rows: 6, spellcheck: false, ariaLabel: "Pasted cells", wrap: "off" })
  cells.placeholder = "Copy cells in a spreadsheet, with their header row, and paste them here."
  const sendText = (text) => {
    pasting.hidden = true
    send(new Blob([text]), "Pasted cells", true)
  }
  cells.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain")
    if (text.length <= MOST_TYPED) return
    event.preventDefault()
    sendText(text)
  })
  const pasting = make("div", "pasting", cells, button("Read the cells", () => sendText(cells.value), "primary"))
  pasting.hidden = true

  const examples = model.examples.map(([name, title, description]) => {
    const pick = button("", async () => {
      await loaded
      uploads++
      progress = ""
      model.send_msg({ example: name })
    }, "example")
    pick.append(make("b", "", title), make("span", "spacious", `${description.split("?")[0]}?`))
    return pick
  })

  const sample = (caption, ...rows) => make("table", "", make("caption", "", caption),
    ...rows.map((row, i) => make("tr", "", ...row.map((cell) => make(i ? "td" : "th", "", cell)))))
  const root = make("div", "picker",
    make("h2", "spacious", "Which variant is best?"),
    make("p", "spacious", "Bring revenue, latencies or claim sizes for two or more variants (“arms”). " +
      "You get the arm with the best mean, or what to sample next, even when rare large values dominate."),
    make("div", "ways",
      button("Choose a file", () => file.click(), "primary"),
      button("Paste cells", () => { pasting.hidden = !pasting.hidden; cells.select() }), file),
    make("p", "spacious", `Or drop a file here: CSV, TSV or XLSX, up to ${model.most_bytes / 1e6} MB, in either form.`),
    make("div", "spacious forms",
      sample("A row per value", ["variant", "revenue"], ["A", "12.50"], ["B", "0"], ["A", "340"]),
      sample("A column per arm", ["A", "B"], ["12.50", "0"], ["340", "8.20"], ["7", ""])),
    make("div", "ways examples", make("span", "", "Examples"), ...examples),
    make("p", "spacious", "The settings in the sidebar belong to the other tabs."), status, pasting)

  root.addEventListener("dragover", (event) => { event.preventDefault(); root.classList.add("over") })
  root.addEventListener("dragleave", () => root.classList.remove("over"))
  root.addEventListener("drop", (event) => {
    root.classList.remove("over")
    const [dropped] = event.dataTransfer.files
    if (!dropped) return
    event.preventDefault()
    send(dropped, dropped.name, false)
  })
  follow(model, ["status"], showStatus)
  follow(model, ["compact"], () => root.classList.toggle("compact", model.compact))
  return root
}
