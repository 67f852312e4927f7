// The Gallery as a Panel component.
export function render({model, view}) {
  // The page draws its own board before the session exists: see opening.js.
  const given = model.kind === "board" && window.wlb?.board
  const gallery = given || new LiveGallery(model.kind, document.createElement("div"))
  // Tagging puts the figures in the session's document without telling the server.
  gallery.adopt = (figures) => view.model.data.setv({tags: figures}, {sync: false})
  gallery.adopt(gallery.cards.map((card) => card.figure))

  function draw() {
    if (gallery.el.isConnected) gallery.show(() => [JSON.parse(model.stencils), JSON.parse(model.cards)])
  }

  // Plots that are out of sight wait, so that they never hold up the board or the controls.
  function show() {
    if (gallery.isBoard || gallery.el.getBoundingClientRect().top < innerHeight - 20) draw()
    else if (window.requestIdleCallback) requestIdleCallback(draw, {timeout: 2000})
    else setTimeout(draw, 500)
  }

  model.on(["stencils", "cards"], show)
  model.on("after_render", show)
  model.on("remove", () => gallery.remove())
  return given ? null : gallery.el
}
