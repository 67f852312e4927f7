// The page's own behaviour. What the server must know goes into `wlb`, which the bridge sends.
(() => {
  const root = document.documentElement
  const asked = new URLSearchParams(location.search).get("theme")
  const dark = asked === "dark" || (asked !== "light" && matchMedia("(prefers-color-scheme: dark)").matches)
  root.dataset.theme = dark ? "dark" : "light"

  const state = {in_sight: []}
  const options = new URLSearchParams(["dark", "light"].includes(asked) ? {theme: asked} : {})
  let query = ""

  function tell(changes) {
    Object.assign(state, changes)
    dispatchEvent(new CustomEvent("wlb:state", {detail: changes}))
  }

  // Browsers throttle history calls, and a dragged slider would trip that.
  let pending = null
  function writeAddress() {
    pending ??= setTimeout(() => {
      pending = null
      history.replaceState(null, "", `?${[query, `${options}`].filter(Boolean).join("&")}`)
    }, 120)
  }

  window.wlb = {
    state,
    address(newQuery, title) {
      if (!newQuery) return
      query = newQuery
      document.title = title
      writeAddress()
    },
  }

  const actions = {
    theme() {
      root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark"
      options.set("theme", root.dataset.theme)
      dispatchEvent(new Event("wlb:look"))
      writeAddress()
    },
  }

  addEventListener("click", (event) => actions[event.target.closest?.("[data-action]")?.dataset.action]?.())

  addEventListener("DOMContentLoaded", () => {
    const seen = new Set()
    const observer = new IntersectionObserver((entries) => {
      for (const {target, isIntersecting} of entries) seen[isIntersecting ? "add" : "delete"](target.id)
      tell({in_sight: [...seen]})
    }, {rootMargin: "-20px"})
    for (const section of document.querySelectorAll("main > section")) observer.observe(section)
  })
})()
