// Draws the scene that came with the page, while the server builds the visitor's session.
{
  const {token, roots, material, state, stencils, cards} = JSON.parse(document.getElementById("opening").textContent)

  // Panel imports through a shim, which scans and copies each module to resolve names that ours
  // never use. The browser's own import compiles off the main thread, and keeps the result.
  window.importShim = (url) => import(url.startsWith("blob:") ? url : material)
  importShim.addImportMap = () => {}
  document.head.append(Object.assign(document.createElement("link"), {rel: "modulepreload", href: material}))

  // At every paint Bokeh asks CSS about each colour, width and font. This page sets none that way.
  Bokeh.require("core/visuals/visual").VisualProperties.prototype._get_css_value = () => ""

  const places = Object.fromEntries(roots.map((name) => [name, document.querySelector(`[data-root=${name}]`)]))
  wlb.built = Bokeh.embed.embed_items({}, [{token, root_ids: roots, roots: places}])
    .then(([views]) => Promise.allSettled([...views ?? []].map((view) => view.ready)))

  wlb.board = new LiveGallery("board", document.querySelector(".wlb-board"))
  wlb.write = write
  wlb.hear(state)
  // After the websocket has been asked for.
  setTimeout(() => wlb.board.read || wlb.board.cards.length || wlb.board.show(() => [stencils, cards]))
}
