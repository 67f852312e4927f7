
// The Gallery as a Panel component.
export function render({model, view}) {
  const el = document.createElement("div")
  el.className = `wlb-gallery wlb-${model.kind}`
  // Tagging puts the figures in the session's document without telling the server.
  const gallery = new Gallery(el, (figures) => view.model.data.setv({tags: figures}, {sync: false}))
  const listening = new AbortController()

  function decorate() {
    const {present, plot = 0, highlight} = document.documentElement.dataset
    const board = model.kind === "board"
    el.classList.toggle("wlb-solo", board && Boolean(present))
    gallery.cards.forEach((card, i) => {
      if (!card.el.querySelector(".wlb-save")) addSaveButtons(card)
      card.el.classList.toggle("wlb-chosen", i === Number(plot))
      card.el.classList.toggle("wlb-highlight", board && `${i}` === highlight)
      matchGhosts(card)
    })
  }

  function show() {
    if (el.isConnected) gallery.show(() => [JSON.parse(model.stencils), JSON.parse(model.cards)]).then(decorate)
  }

  addEventListener("wlb:look", decorate, listening)
  if (model.kind === "board") {
    const pin = ({detail}) => gallery.enqueue(() => gallery.cards.forEach((card) => pinCard(card, detail)))
    addEventListener("wlb:pin", pin, listening)
  }
  model.on(["stencils", "cards"], show)
  model.on("after_render", show)
  model.on("remove", () => {
    listening.abort()
    gallery.remove()
  })
  return el
}
