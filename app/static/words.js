// A live region is read out only if it stays in place while its contents change.
function write(el, html) {
  const fresh = document.createElement("template")
  fresh.innerHTML = html
  if (fresh.innerHTML === el.innerHTML) return
  const [old, next] = [el, fresh.content].map((node) => node.querySelector(".wlb-summary"))
  if (old && next) old.replaceChildren(...next.childNodes)
  else el.replaceChildren(fresh.content)
}
