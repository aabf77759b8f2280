const PIECE_BYTES = 2_000_000
const MOST_TYPED = 200_000 // a longer paste would freeze the text box, so it goes straight on
const PASTE_KEY = "klinf-explorer pasted cells"

function asBase64(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader()
    reader.onerror = reject
    reader.onload = () => resolve(reader.result.split(",")[1] ?? "")
    reader.readAsDataURL(blob)
  })
}

// Sends files as one, in pieces. `say(text, fraction)` hears how far it is. A later call cancels it.
function dataUploader(part, say) {
  let latest = 0
  return async (files, how = {}) => {
    const upload = ++latest
    if (!files.length) return say("")
    const blob = new Blob(files)
    const name = files.length === 1 ? files[0].name : `${files.length} files`
    const about = { ...how, name, size: blob.size, files: files.map((one) => [one.name, one.size]) }
    const end = blob.size > part.props.mostBytes ? 0 : blob.size
    try {
      for (let start = 0; !start || start < end; start += PIECE_BYTES) {
        say(`Uploading ${name}…`, start / (end || 1))
        const data = await asBase64(blob.slice(start, Math.min(start + PIECE_BYTES, end)))
        if (upload === latest) await part.send("piece", { ...about, start, data })
        if (upload !== latest) return
      }
      say("")
    } catch {
      if (upload === latest) say("The browser could not open that; choose a file.")
    }
  }
}

// Its text lasts as long as the tab. A browser may forbid storage, and then a reload empties it.
function pasteBox(part, onText) {
  const cells = set(make("textarea"), { rows: 6, spellcheck: false, ariaLabel: "Pasted cells", wrap: "off" })
  cells.placeholder = "Copy cells in a spreadsheet, with their header row, and paste them here."
  const stored = (use) => {
    try {
      return part.tree.host.served ? use(sessionStorage) : null
    } catch {
      return null
    }
  }
  cells.value = stored((storage) => storage.getItem(PASTE_KEY)) ?? ""
  cells.addEventListener("input", () => stored((storage) => {
    storage.removeItem(PASTE_KEY) // so that older text does not come back if this does not fit
    storage.setItem(PASTE_KEY, cells.value)
  }))
  const read = (text) => {
    el.hidden = true
    onText(text)
  }
  cells.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain")
    if (text.length <= MOST_TYPED) return
    event.preventDefault()
    read(text)
  })
  const el = make("div", "data-paste", cells, button("Read the cells", () => read(cells.value), "primary"))
  el.hidden = true
  const toggle = () => {
    el.hidden = !el.hidden
    cells.select()
  }
  return { el, toggle }
}

// Files may be dropped anywhere on the view that holds `el`. Returns what stops that.
function takeDrops(el, onFiles) {
  const stop = new AbortController()
  for (const type of ["dragover", "dragleave", "drop"]) {
    addEventListener(type, (event) => {
      const isOurs = event.dataTransfer?.types.includes("Files") && event.composedPath().includes(el.parentNode)
      el.classList.toggle("over", Boolean(isOurs) && type === "dragover")
      if (isOurs) event.preventDefault()
      if (isOurs && type === "drop") onFiles([...event.dataTransfer.files])
    }, { signal: stop.signal })
  }
  return () => stop.abort()
}

KINDS.dataPicker = (part) => {
  const status = set(make("span"), { role: "status" })
  const progress = set(make("progress"), { ariaLabel: "Upload", hidden: true })
  let news = ""
  const upload = dataUploader(part, (text, fraction) => {
    news = text
    set(status, { textContent: text || part.props.status })
    set(progress, { hidden: fraction === undefined, value: fraction ?? 0 })
    el.classList.toggle("uploading", !progress.hidden)
  })

  const accept = ".csv,.tsv,.tab,.txt,.xlsx,.gz,.parquet,.json,.jsonl,.ndjson"
  const input = set(make("input"), { type: "file", hidden: true, multiple: true, accept })
  let adds = false
  input.addEventListener("change", () => {
    upload([...input.files], { adds })
    input.value = ""
    adds = false
  })
  const chooser = (isAdding) => () => {
    adds = isAdding
    input.click()
  }
  const add = button("Add a file as an arm", chooser(true))
  const paste = pasteBox(part, (text) => upload([new File([text], "Pasted cells")], { pasted: true }))

  const files = make("div", "data-ways data-files")
  const list = whenChanged((names) => files.replaceChildren(...names.map((name) =>
    set(button(`${name} ×`, () => part.send("remove", name)), { ariaLabel: `Remove ${name}`, title: `Remove ${name}` }))))
  const examples = make("div", "data-ways data-examples", make("span", "", "Examples"))
  const offer = whenChanged((all) => examples.append(...all.map(([name, title, description]) => {
    const pick = button(make("b", "", title), () => {
      upload([])
      part.send("example", name)
    })
    pick.append(make("span", "spacious", `${description.split("?")[0]}?`))
    return pick
  })))

  const formats = make("p", "spacious")
  const sample = (caption, ...rows) => make("table", "", make("caption", "", caption), ...dataRows(rows))
  const el = make("div", "data-picker",
    make("h2", "spacious", "Which variant is best?"),
    make("p", "spacious", "Bring revenue, latencies or claim sizes for two or more variants (“arms”). " +
      "You get the arm with the best mean, or what to sample next, even when rare large values dominate."),
    make("div", "data-ways", button("Choose a file", chooser(false), "primary"), button("Paste cells", paste.toggle), add, input),
    formats,
    make("div", "spacious data-forms",
      sample("A row per value", ["variant", "revenue"], ["A", "12.50"], ["B", "0"], ["A", "340"]),
      sample("A column per arm", ["A", "B"], ["12.50", "0"], ["340", "8.20"], ["7", ""])),
    files, examples, make("p", "spacious", "The settings in the sidebar belong to the other tabs."),
    status, progress, paste.el)

  const update = (props) => {
    const areSeveral = props.files.length > 1
    offer(props.examples)
    list(props.files)
    set(add, { hidden: !props.files.length })
    set(files, { hidden: !areSeveral })
    set(examples, { hidden: areSeveral })
    set(formats, { textContent: `Or drop a file here, or one for each arm: CSV, TSV, XLSX, Parquet, JSON, JSON Lines or .gz, up to ${props.limit}.` })
    set(status, { textContent: news || props.status })
    el.classList.toggle("compact", props.compact)
  }
  return { el, update, remove: takeDrops(el, upload) }
}
