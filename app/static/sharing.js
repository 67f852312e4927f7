// Taking a result away: a link, an iframe, Python, or the draws.
;(() => {
  const say = (message) => { document.querySelector("#share p").textContent = message }
  const attribute = (text) => text.replaceAll("&", "&amp;").replaceAll('"', "&quot;")

  const texts = {
    link: () => wlb.link(),
    iframe: () => `<iframe src="${attribute(wlb.link({embed: 1}))}" title="${attribute(document.title)}"\n` +
      '        width="100%" height="800" style="border: 0"></iframe>',
    python: () => wlb.state.python,
  }

  const copied = (kind) => wlb.state.own && kind !== "python" ? "Copied. Links never hold your data, so this one opens the sample." : "Copied."

  wlb.actions.copy = async (kind) => {
    const box = document.querySelector("#share textarea")
    Object.assign(box, {value: texts[kind](), hidden: false})
    try {
      await navigator.clipboard.writeText(box.value)
      say(copied(kind))
    } catch {
      // Pages served over plain HTTP, as in most classrooms, have no clipboard API.
      box.select()
      say(document.execCommand("copy") ? copied(kind) : "Press Ctrl-C or ⌘-C to copy the selected text.")
    }
  }

  wlb.actions.csv = (kind) => {
    say("Preparing the file…")
    wlb.send("csv", kind)
  }

  addEventListener("wlb:state", () => {
    for (const button of document.querySelectorAll('#share [data-action="csv"]')) {
      const words = wlb.state.downloads?.[button.dataset.value]
      Object.assign(button, {textContent: words ?? "", hidden: !words})
    }
  })

  addEventListener("wlb:file", ({detail: {name, text, notice, error}}) => {
    if (error) return say(error)
    const link = document.createElement("a")
    Object.assign(link, {href: URL.createObjectURL(new Blob([text], {type: "text/csv"})), download: name}).click()
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000)
    say(notice)
  })
})()
