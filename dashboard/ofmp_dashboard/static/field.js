// A label, a text box and a note. The server reads the text: see fields.py.

export function render({model, el}) {
  el.className = "number"
  el.innerHTML = `<label for="box"></label>
    <input id="box" type="text" autocomplete="off" spellcheck="false" aria-describedby="note">
    <p id="note" class="note" aria-live="polite"></p>`
  const [label, box, note] = el.children
  let typing = false
  const send = (steps) => {
    typing = false
    model.send_msg({text: box.value, steps})
  }
  const draw = () => {
    const shown = model.shown
    label.textContent = model.label
    box.placeholder = model.placeholder
    box.disabled = model.disabled
    // A late answer must not overwrite what is being typed now.
    if (!typing && box.value !== shown.text) box.value = shown.text
    box.setAttribute("aria-invalid", shown.refused)
    note.textContent = shown.note
  }
  box.addEventListener("input", () => { typing = true })
  box.addEventListener("blur", () => typing && send(0))
  box.addEventListener("keydown", (event) => {
    const steps = {Enter: 0, ArrowUp: 1, ArrowDown: -1}[event.key]
    if (steps === undefined) return
    event.preventDefault()
    send(steps)
  })
  for (const name of ["label", "placeholder", "disabled", "shown"]) model.on(name, draw)
  draw()
}
