// JupyterLab's MathJax 4 and Bokeh's MathJax 3 share one global, and Bokeh's stops the whole script
// for want of a method that 4 renamed. Lab loads its copy at a time of its own, hence the accessor.
(() => {
  let shared = window.MathJax
  Object.defineProperty(window, "MathJax", {
    configurable: true,
    set: (value) => { shared = value },
    get: () => {
      if (shared?.loader) shared.loader.preLoad ??= () => {}
      return shared
    },
  })
})()
