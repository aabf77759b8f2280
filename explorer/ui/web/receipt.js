export function render({ model }) {
  // Bokeh paints in an animation frame, and the timeout fires after that.
  follow(model, ["frame"], () =>
    requestAnimationFrame(() => setTimeout(() => model.send_msg(model.frame))),
  )
}
