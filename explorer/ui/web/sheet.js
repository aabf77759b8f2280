export function render({ model, view }) {
  layOutAlone(view)
  return make("div", "", model.get_child("body"))
}
