// Keeps a visitor's table and model through a reload. docs/form.md describes the format.
// They go in sessionStorage, which ends with the tab. A table too large for that waits in
// IndexedDB, which outlives the tab, and so only from a lost connection until the next load.
;wlb.ownStore = (() => {
  const FORMAT = 2
  const DATABASE_VERSION = 1
  const DAY = 86_400_000
  const MODEL = `wlb-own:${location.pathname.replace(/\/+$/, "")}`
  const TABLE = `${MODEL}:table`
  const TICKET = `${MODEL}:ticket`
  let large = null

  function get(key) {
    try {
      const record = JSON.parse(sessionStorage.getItem(key))
      return [1, FORMAT].includes(record?.format) ? record : null
    } catch {
      return null
    }
  }

  // False if storage is full, or is barred as in some iframes.
  function set(key, record) {
    try {
      sessionStorage.removeItem(key)
      if (record) sessionStorage.setItem(key, JSON.stringify({...record, format: FORMAT}))
      return true
    } catch {
      return false
    }
  }

  const waitingRoom = (act) => new Promise((resolve, reject) => {
    const opening = indexedDB.open("wlb-own", DATABASE_VERSION)
    opening.onupgradeneeded = () => opening.result.createObjectStore("tables")
    opening.onerror = () => reject(opening.error)
    opening.onsuccess = () => {
      const transaction = opening.result.transaction("tables", "readwrite")
      const request = act(transaction.objectStore("tables"))
      transaction.oncomplete = () => resolve(request.result)
      transaction.onabort = () => reject(transaction.error)
      opening.result.close()
    }
  })

  // A ticket is a time, so tables that a closed tab never came back for are swept up here too.
  async function collect() {
    const ticket = get(TICKET)?.ticket
    set(TICKET, null)
    try {
      if (!ticket && !(await indexedDB.databases()).some(({name}) => name === "wlb-own")) return null
      return large = await waitingRoom((tables) => {
        const request = tables.get(ticket ?? 0)
        tables.delete(ticket ?? 0)
        tables.delete(IDBKeyRange.upperBound(Date.now() - DAY))
        return request
      }) ?? null
    } catch {
      return null
    }
  }
  const collected = collect()

  // Format 1 kept the form as it last worked, which is also how its table was read.
  function model() {
    const record = get(MODEL)
    return record?.format === 1 ? {...record, read_with: record.form, guessed: false, format_1: true} : record
  }

  return {
    model,
    table: async () => get(TABLE) ?? await collected,
    keepModel: (model) => set(MODEL, model),
    keepTable(table) { large = set(TABLE, table) ? null : table },
    // Whether a reload would now find the table.
    async handOver() {
      if (!large) return true
      const ticket = get(TICKET)?.ticket ?? Date.now() + Math.random()
      return set(TICKET, {ticket}) && waitingRoom((tables) => tables.put(large, ticket)).then(() => true, () => false)
    },
    async forget() {
      await collect()
      large = null
      for (const key of [MODEL, TABLE]) set(key, null)
    },
  }
})()
