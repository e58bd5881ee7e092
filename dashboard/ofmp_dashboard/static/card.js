// Shows HTML from the server, and reports clicks on whatever has a data-action.

export function render({model, el, view}) {
  let pressed = false
  let shown = null
  const draw = () => {
    // Replacing a button between its press and its release would lose the click.
    if (pressed || shown === model.html) return
    const focused = el.getRootNode().activeElement?.dataset.action
    const open = [...el.querySelectorAll("details")].map((details) => details.open)
    el.innerHTML = shown = model.html
    view.el.toggleAttribute("data-empty", !shown)
    el.querySelectorAll("details").forEach((details, k) => { details.open = open[k] ?? false })
    if (focused) el.querySelector(`[data-action="${CSS.escape(focused)}"]`)?.focus({preventScroll: true})
  }
  const closeMenus = (except = []) => el.querySelectorAll("details.menu").forEach((menu) => {
    if (!except.includes(menu)) menu.open = false
  })
  const listening = new AbortController()
  for (const ending of ["pointerup", "pointercancel"]) {
    window.addEventListener(ending, (event) => {
      closeMenus(event.composedPath())
      if (pressed) setTimeout(() => { pressed = false; draw() }, 60)
    }, {signal: listening.signal, capture: true})
  }
  el.addEventListener("pointerdown", () => { pressed = true })
  el.addEventListener("keydown", (event) => event.key === "Escape" && closeMenus())
  el.addEventListener("click", (event) => {
    const name = event.target.closest("[data-action]")?.dataset.action
    pressed = false
    if (!name) return
    closeMenus()
    model.send_msg(name)
  })
  model.on("html", draw)
  model.on("remove", () => listening.abort())
  draw()
}
