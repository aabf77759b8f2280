export function render({ model }) {
  const row = make("dl", "tiles")
  follow(model, ["items"], () =>
    row.replaceChildren(
      ...model.items.map(([label, value, note]) =>
        make("div", "tile", make("dt", "", label),
          make("dd", "", make("b", "", value), " ", make("small", "", note ?? ""))),
      ),
    ),
  )
  return row
}
