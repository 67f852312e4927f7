
// The Gallery as a Panel component.
export function render({model, view}) {
  const el = document.createElement("div")
  el.className = `wlb-gallery wlb-${model.kind}`
  // Tagging puts the figures in the session's document without telling the server.
  const gallery = new Gallery(el, (figures) => view.model.data.setv({tags: figures}, {sync: false}))
  const show = () => el.isConnected && gallery.show(() => [JSON.parse(model.stencils), JSON.parse(model.cards)])
  model.on(["stencils", "cards"], show)
  model.on("after_render", show)
  model.on("remove", () => gallery.remove())
  return el
}
