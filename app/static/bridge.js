export function render({model}) {
  const address = () => window.wlb.address(model.query, model.title)
  model.on(["query", "title"], address)
  address()
  const send = (changes) => { for (const [name, value] of Object.entries(changes)) model[name] = value }
  addEventListener("wlb:state", (event) => send(event.detail))
  send(window.wlb.state)
}
