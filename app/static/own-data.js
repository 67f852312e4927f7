// The "Your data" form. It holds the file and every field, so a new session can be given them again.
// Each change sends the whole form; wlbviz/server/page/own_data.py answers with the choices to offer.
;addEventListener("DOMContentLoaded", () => {
  const PIECE = 2_000_000 // a multiple of 4, so that each piece of base64 decodes alone
  const EXTRA = ["drop_rows", "keep_rows", "as_is", "same", "years_from", "date_order"]
  const READING = ["sheet", "missing", "codes", "decimal", "encoding", ...EXTRA]
  const MORE = ["weights", "cluster", "block", "derive", "priors"]
  const FOLDED = [["own-reading", READING.slice(1)], ["own-more", MORE]]
  const root = document.documentElement
  const store = wlb.ownStore
  const el = document.querySelector(".own")
  const $ = (selector) => el.querySelector(selector)
  const fields = el.elements
  const names = [...READING, ...MORE, "family", "formula", "start", "order", "ties", "quantile"]
  const blank = {...Object.fromEntries(names.map((name) => [name, fields[name].value])), baseline: [], source: ""}

  let form = {...blank} // as the visitor sees it
  let asked = null // as the server last answered it, with a fit or a refusal
  let upload = null // the newest file, which may be unreadable
  let read = null // the newest that was read
  let readWith = null // the reading options that last worked for it
  let unread = "" // why a newer file was not read
  let guessed = true // whether the model is the server's guess, untouched
  let format1 = false // whether a model stored in format 1 has yet to be fitted
  let carried = null // stored settings, until a fit has taken them up
  let picks = {responses: [], predictors: []} // choices that the formula has yet to take up
  let sent = {serial: 0, form: {...form}}
  let offer = {needs: []}
  let waiting = store.model() // what an earlier page in this tab left
  let fit = null // the server's name for the fit of `asked`
  let awaited = null // the name of a table that was too large to keep, until there is another
  let busy = false
  let kept = true
  const added = new Set() // the extra reading options that are in sight, though empty
  const fileOfFit = new Map()

  const equal = (a, b) => JSON.stringify(a) === JSON.stringify(b)
  const isEdited = () => names.some((name) => form[name] !== (asked ?? blank)[name])

  function keep() {
    if (waiting || sent.restoring || !(asked || isEdited())) return
    const settings = carried ?? (wlb.state.own ? wlb.state.own_settings : store.model()?.settings)
    kept = store.keepModel({
      form: asked, draft: form, read_with: readWith, guessed, format_1: format1, settings, unread,
      table: read?.name ?? awaited,
    })
  }

  function request(extra = {}, wanted = form) {
    if (awaited && !upload) return keep()
    sent = {serial: sent.serial + 1, form: {...wanted}, restoring: "read_with" in extra}
    wlb.send("own-fit", JSON.stringify({
      form: wanted, serial: sent.serial, guessed, format_1: format1, settings: carried, ...picks, ...extra,
    }))
    el.ariaBusy = busy = true
    say(".own-pressed", null)
    showFields()
  }

  function send(file) {
    upload = file
    wlb.send("own-begin")
    for (let start = 0; start < file.data.length; start += PIECE) wlb.send("own-chunk", file.data.slice(start, start + PIECE))
    wlb.send("own-file", JSON.stringify({name: file.name, pasted: file.pasted}))
  }

  const base64 = (blob) => new Promise((resolve, reject) => {
    const reader = new FileReader()
    reader.onload = () => resolve(reader.result.split(",")[1] ?? "")
    reader.onerror = () => reject(reader.error)
    reader.readAsDataURL(blob.slice())
  })

  // A message and its buttons, each of which has a `press` of its own, or `changes` to the fields.
  // Those were worked out for the last answer's form, so they wait while another is due.
  function say(selector, words, className = "") {
    const part = $(selector)
    if (equal(part.said, words)) return
    part.said = words
    const buttons = (words?.buttons ?? []).map(({label, changes, press}) =>
      make("button", {type: "button", onclick: press ?? (() => busy || choose(label, changes))}, label))
    const hadFocus = part.contains(document.activeElement)
    const contents = [make("p", {}, words?.text), make("div", {className: "tools"}, ...buttons)]
    part.replaceChildren(...words ? [make("div", {className: `own-says ${className}`}, ...contents)] : [])
    if (hadFocus) (buttons[0] ?? $(".own-pressed button") ?? $(".strong")).focus({preventScroll: true})
    if (className) part.firstChild?.scrollIntoView({block: "nearest"})
  }

  // A newer file was not read, so the table is still the earlier one.
  function refuse(text, buttons = []) {
    unread = text
    const back = {label: `Go back to ${read?.name}`, press: () => use(read)}
    if (read) [text, buttons] = [`${text} The table shown is still the earlier one.`, [...buttons, back]]
    say(".own-refusal", unread ? {text, buttons} : null, "wlb-notice")
    showResult()
    keep()
  }

  function undoably(text, act) {
    const before = [{...form}, guessed]
    act()
    const press = () => {
      [form, guessed] = before
      request()
    }
    say(".own-pressed", {text, buttons: [{label: "Undo", press}]})
  }

  const choose = (label, changes) => undoably(`You chose: ${label}`, () => {
    Object.assign(form, changes)
    // An answer about the guessed model makes it the visitor's own.
    if (upload === read) guessed = false
    for (const [id, group] of FOLDED) if (group.some((name) => name in changes)) unfold(id, true)
    request()
  })

  const guess = () => undoably(`A guess has replaced ${form.formula || "the empty formula"}`, () => {
    [guessed, format1] = [true, false]
    request({afresh: true})
  })

  function use(file) {
    picks = {responses: [], predictors: []}
    if (read && file !== read) format1 = false
    send(file)
    request()
  }

  let latest = null
  async function take(blob, name, pasted) {
    const limit = Number(fields.file.dataset.limit)
    const megabytes = (bytes) => `${Math.ceil(bytes / 1e5) / 10} MB`
    if (blob.size > limit) return refuse(`${name} is ${megabytes(blob.size)}, and the limit is ${megabytes(limit)}.`)
    latest = blob
    const data = await base64(blob).catch(() => null)
    if (latest !== blob) return
    if (data === null) return refuse(`The browser could not read ${name}. Close it in other programs and try again.`)
    use({name, pasted, data})
  }

  async function restore() {
    const record = waiting
    waiting = null
    sent = {serial: sent.serial + 1, restoring: true}
    fit = null
    form = {...blank, ...record.draft}
    ;[guessed, format1, carried] = [Boolean(record.guessed), Boolean(record.format_1), record.settings ?? {}]
    showFields()
    read = await store.table()
    if (record.table && !read) {
      [awaited, guessed, sent.restoring] = [record.table, false, false]
      refuse(`${record.table} was too large to keep through a reload. Upload it again: your model is still here.`)
      return showFields()
    }
    const wanted = {...blank, ...record.form}
    if (read) send(read)
    // The file that was not read is gone, and its reading options with it.
    if (record.unread) for (const fields of [wanted, form]) Object.assign(fields, record.read_with)
    request({read_with: record.read_with ?? blank}, wanted)
    refuse(record.unread ?? "")
  }

  function make(tag, properties, ...children) {
    const node = Object.assign(document.createElement(tag), properties)
    node.append(...children)
    return node
  }

  const options = (pairs) => pairs.map(([value, text]) => new Option(text, value))

  // A value that the table no longer offers stays in its menu, where it can be seen and changed.
  function fill(select, pairs, value) {
    const lacking = pairs.some(([known]) => known === value) ? [] : [[value, value ? `${value} (not found)` : "Choose…"]]
    select.replaceChildren(...options([...lacking, ...pairs]))
    select.value = value
    return select
  }

  function chooser(label, id, pairs, value, set) {
    const select = make("select", {id, onchange: () => set(select.value)})
    return make("label", {}, `${label} `, fill(select, pairs, value))
  }

  function pick(kind, key, value) {
    picks[kind].push([key, value])
    guessed = false
    request()
  }

  function showChoices() {
    const focused = el.contains(document.activeElement) && document.activeElement.id
    const same = (values) => values.map((value) => [value, value])
    $("#own-responses").replaceChildren(...offer.responses.map(({label, choices, chosen}, place) =>
      chooser(label, `own-response-${place}`, choices, chosen, (value) => pick("responses", place, value))))
    $("#own-predictors").replaceChildren(...offer.predictors.map(({name, place, checked}) =>
      make("label", {}, make("input", {
        type: "checkbox", id: `own-predictor-${place}`, checked, onchange: ({target}) => pick("predictors", name, target.checked),
      }), name)))
    $("#own-baselines").replaceChildren(...offer.baselines.map(({name, label, levels, chosen}, place) =>
      chooser(label, `own-baseline-${place}`, [...same(levels), ...new Map(form.baseline).has(name) ? [["", "Not set"]] : []], chosen, (level) => {
        form.baseline = [...form.baseline.filter(([other]) => other !== name), ...level ? [[name, level]] : []]
        guessed = false
        request()
      })))
    fill(fields.sheet, same(offer.sheets), form.sheet || (offer.sheet ?? ""))
    for (const name of ["weights", "cluster"]) fill(fields[name], offer[name], form[name])
    // A weight that the file declares applies unasked, so it is not folded away.
    const [weights, home] = [fields.weights.parentElement, $(offer.declares_weights ? "#own-main" : "#own-weighting")]
    if (weights.parentElement !== home) home[offer.declares_weights ? "append" : "prepend"](weights)
    $("#own-coefficients").textContent = offer.coefficients
    if (focused) document.getElementById(focused)?.focus({preventScroll: true})
  }

  function showFields() {
    for (const name of names) if (fields[name].value !== form[name]) fields[name].value = form[name]
    if (!form.sheet) fields.sheet.value = offer.sheet
    const {hint = "", options = ""} = fields.family.selectedOptions[0]?.dataset ?? {}
    const needs = [
      ...offer.needs, ...options.split(" "), form.missing, form.encoding && "encoding",
      upload && "upload", read && (guessed ? "guessed" : "chosen"),
    ]
    $("#own-hint").textContent = hint
    for (const part of el.querySelectorAll("[data-needs]")) part.hidden = !needs.includes(part.dataset.needs)
    // An option that is folded away still counts, so its button says that one is set.
    for (const [id, group] of FOLDED) {
      const isSet = (name) => form[name] !== blank[name] && $(`#${id}`).contains(fields[name])
      $(`[aria-controls=${id}]`).toggleAttribute("data-changed", group.some(isSet))
    }
    showExtras()
    showResult()
  }

  function showExtras() {
    const label = (name) => fields[name].parentElement
    const absent = EXTRA.filter((name) => !form[name] && !added.has(name))
    for (const name of EXTRA) label(name).hidden = absent.includes(name)
    const menu = $("#own-add")
    menu.hidden = !absent.length
    if (menu.absent === (menu.absent = `${absent}`)) return
    fill(menu, [["", "Add…"], ...absent.map((name) => [name, label(name).firstChild.data.trim()])], "")
  }

  // Unless the result on the page is that of the form as it stands, it is one of these:
  // "pending", until an answer is drawn; "earlier", which is marked; "none", which is hidden.
  function standing() {
    const shown = wlb.state.own_fit
    // A session opens on the sample, which must not pass for the visitor's own fit.
    if (waiting || carried || (upload && !fileOfFit.get(shown))) return "none"
    if (!busy && (unread || !fit || isEdited())) return "earlier"
    if (!busy && shown === fit) return null
    const hasFailed = !busy && document.querySelector('[data-words="notice"] .wlb-notice')
    return hasFailed || root.dataset.result === "earlier" ? "earlier" : "pending"
  }

  function showResult() {
    const result = wlb.state.own && (sent.serial || waiting || isEdited()) && standing()
    if (!result) return delete root.dataset.result
    if (root.dataset.result !== result) root.dataset.result = result
    const file = fileOfFit.get(wlb.state.own_fit) ?? "the sample"
    const why = !busy && isEdited() ? "Press Fit to use what you have typed." : "It does not answer the form above."
    const banner = document.querySelector(".own-earlier p")
    banner.replaceChildren(make("b", {}, "Earlier result: "), `${wlb.state.subject}, on ${file}. ${why}`)
  }

  function unfold(id, open) {
    $(`#${id}`).hidden = !open
    $(`[aria-controls=${id}]`).ariaExpanded = open
  }

  function showPreview(html) {
    const part = $(".wlb-preview")
    if (part.written === html) return
    part.innerHTML = part.written = html
    const [rows, row] = [$(".own-rows"), $(".own-rows [data-asked]")]
    if (row) rows.scrollTop = row.offsetTop - rows.clientHeight / 2
  }

  function showRefusal(refusal) {
    const buttons = [...refusal?.buttons ?? [], ...refusal?.offers_guess ? [{label: "Guess a model for this table", press: guess}] : []]
    say(".own-message", refusal && {text: refusal.text, buttons}, `wlb-notice${refusal?.is_doubt ? " own-question" : ""}`)
  }

  function takeUp(reply) {
    for (const [name, value] of Object.entries(reply.changes)) {
      // What was typed since the request stays.
      if (equal(form[name], sent.form[name])) form[name] = value
    }
    picks = {responses: [], predictors: []}
    offer = reply.offer
    showPreview(reply.preview)
    showChoices()
    if (!reply.serial) return
    ;[asked, readWith] = [reply.form, reply.read_with]
    if (reply.has_file && upload !== read) {
      store.keepTable(read = upload)
      unfold("own-paste", false)
      added.clear()
    }
    if (fit) fileOfFit.set(fit, read?.name)
    if (fit) format1 = false
    if (reply.unread && !reply.unread.buttons.length) unfold("own-reading", true)
    if (reply.unread && !reply.has_file) refuse(reply.unread.text, reply.unread.buttons)
    else if (!(sent.restoring && unread)) {
      unread = ""
      say(".own-refusal", reply.unread, "wlb-notice")
    }
    say(".own-note", reply.note)
  }

  addEventListener("wlb:own", ({detail: reply}) => {
    if (reply.serial !== sent.serial) return
    el.ariaBusy = busy = false
    fit = reply.fit ?? null
    if (reply.offer) takeUp(reply)
    sent.restoring = false
    showFields()
    showRefusal(reply.refusal)
    follow()
  })

  function follow() {
    if (fit && !busy && wlb.state.own_fit === fit && sent.serial) carried = null
    showResult()
    keep()
  }

  addEventListener("wlb:state", ({detail: before}) => {
    root.dataset.own = wlb.state.own ? "on" : ""
    // What was copied belongs to the result that has just been replaced.
    if (wlb.state.own && wlb.state.python !== before.python) document.querySelector("#share textarea").hidden = true
    if (wlb.state.own && waiting?.draft) restore()
    else follow()
  })
  // A fit can also fail while it is being drawn, which only the page's own notice says.
  new MutationObserver(showResult).observe(document.querySelector('[data-words="notice"]'), {childList: true})

  function edit(name, value) {
    form[name] = value
    if (EXTRA.includes(name)) added.add(name)
    if (name !== "family" && !READING.includes(name)) guessed = false
  }

  el.oninput = ({target: {name, value, type}}) => {
    if (!names.includes(name) || type === "select-one") return
    edit(name, value)
    if (name === "formula") picks = {responses: [], predictors: []}
    showFields()
    keep()
  }
  el.onchange = ({target: {name, value, type}}) => {
    if (!names.includes(name)) return
    edit(name, value)
    // Text waits for Fit, since it may be half of a change.
    if (READING.includes(name) || !type.startsWith("text")) request({reshape: name === "family"})
  }
  $("#own-add").onchange = ({target: {value}}) => {
    added.add(value)
    showExtras()
    fields[value].focus()
  }
  el.onsubmit = (event) => {
    event.preventDefault()
    // Enter in a reading option submits too, and says nothing of the model.
    if (upload && !READING.includes(document.activeElement.name)) guessed = false
    request()
  }
  fields.file.onchange = async () => {
    const [file] = fields.file.files
    if (file) await take(file, file.name, false)
    fields.file.value = "" // so that the same file, once mended, can be chosen again
  }
  el.ondragover = el.ondragleave = el.ondrop = (event) => {
    if (!event.dataTransfer.types.includes("Files")) return
    event.preventDefault()
    el.classList.toggle("own-dropping", event.type === "dragover")
    const [file] = event.dataTransfer.files
    if (file && event.type === "drop") take(file, file.name, false)
  }

  Object.assign(wlb.actions, {
    "own-choose": () => fields.file.click(),
    "own-toggle": (_, button) => unfold(button.getAttribute("aria-controls"), button.ariaExpanded !== "true"),
    "own-pasted": () => take(new Blob([fields.table.value]), "Pasted table", true),
    "own-guess": guess,
    async "own-forget"() {
      waiting = {} // so that nothing is stored again before the page goes
      await store.forget()
      location.reload()
    },
  })
  // Whether a reload would lose nothing. connection.js asks first.
  wlb.handOver = async () => await store.handOver() && kept
  showFields()
})
