export function render({model}) {
  const {wlb} = window
  for (const el of document.querySelectorAll("[data-words]")) {
    const write = () => wlb.write(el, model[el.dataset.words])
    model.on(el.dataset.words, write)
    write()
  }
  const hear = () => wlb.hear(model.state)
  model.on("state", hear)
  hear()
  model.on("msg:custom", (file) => dispatchEvent(new CustomEvent("wlb:file", {detail: file})))
  // A control that is still being built would miss the value that an early press gives it.
  wlb.built.then(() => {
    wlb.send = (action, value = "") => model.send_msg({action, value})
    for (const {action, value} of wlb.outbox.splice(0)) wlb.send(action, value)
  })
}
