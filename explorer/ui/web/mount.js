export function render({ model, view }) {
  const mount = make("div", "", model.get_child("body"))
  follow(model, ["classes"], () => { mount.className = `page alone ${model.classes}` })
  openListsByKey(mount)
  dropStaleEchoes(view.model.document)
  return mount
}
