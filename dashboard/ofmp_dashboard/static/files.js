// Sends the files that a visitor picks to map/arrivals.py, in pieces that a websocket accepts.

const PIECE_BYTES = 3_000_000

function fileButton(model, label, accept, chosen = () => {}) {
  const input = html("input", {type: "file", multiple: "", accept, hidden: ""})
  const encoded = (blob) => new Promise((resolve, reject) => {
    const reader = Object.assign(new FileReader(), {onerror: reject})
    reader.onload = () => resolve(reader.result.slice(reader.result.indexOf(",") + 1))
    reader.readAsDataURL(blob)
  })
  input.addEventListener("change", async () => {
    const files = [...input.files]
    if (!files.length) return
    input.value = ""  // or the same file could not be picked again
    chosen()
    let turn = 0
    const pick = Math.random()
    const send = (message) => model.send_msg({type: "file", pick, turn: turn++, ...message})
    send({step: "start", bytes: files.reduce((sum, {size}) => sum + size, 0)})
    for (const file of files) {
      for (let start = 0; start === 0 || start < file.size; start += PIECE_BYTES) {
        const piece = await encoded(file.slice(start, start + PIECE_BYTES))
        send({step: "piece", name: file.name, piece})
      }
    }
    send({step: "end"})
  })
  return [onPress(html("button", {type: "button", class: "wide"}, label), () => input.click()), input]
}
