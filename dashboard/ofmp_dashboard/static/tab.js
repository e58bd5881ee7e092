// The browser's half of views/tab.py.

const TOKEN = "ofmp-visit"

function visitToken() {
  const fresh = crypto.getRandomValues(new Uint32Array(4)).join("-")
  try {
    sessionStorage[TOKEN] ??= fresh
    return sessionStorage[TOKEN]
  } catch {
    return fresh  // storage is switched off, so a reload starts afresh
  }
}

export function render({model}) {
  model.on("msg:custom", ({name, content}) => {
    const text = atob(content)
    const bytes = new Uint8Array(text.length).map((_, k) => text.charCodeAt(k))
    const href = URL.createObjectURL(new Blob([bytes], {type: "application/octet-stream"}))
    Object.assign(document.createElement("a"), {href, download: name}).click()
    setTimeout(() => URL.revokeObjectURL(href), 60_000)
  })
  model.send_msg(visitToken())
  if (!model.whole_page) return
  const viewport = {name: "viewport", content: "width=device-width, initial-scale=1"}
  document.head.append(Object.assign(document.createElement("meta"), viewport))
}
