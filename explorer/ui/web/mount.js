export function render({ model }) {
  const mount = make("div", "", model.get_child("body"))
  follow(model, ["classes"], () => { mount.className = `page alone ${model.classes}` })
  openListsByKey(mount)
  return mount
}
