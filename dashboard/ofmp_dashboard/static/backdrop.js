// The background under the water, and the menu that switches it and the overlays on.
// Nothing is fetched from anywhere until the visitor asks for tiles.

const OPEN_STREET_MAP = {address: "https://tile.openstreetmap.org/{z}/{x}/{y}.png", credit: "© OpenStreetMap contributors"}
const LAYERS_ICON = "M10 3l8 4.5l-8 4.5l-8 -4.5ZM2 12l8 4.5l8 -4.5"

class Backdrop {
  constructor(model) {
    Object.assign(this, {model, shown: new Map()})
    this.layer = svg("g", {class: "backdrop", "clip-path": "url(#site)"})
    this.credit = html("div", {class: "credit"})
    this.overlays = html("div", {class: "overlays"})
    this.problem = html("p", {class: "problem", role: "status"})
    const send = (tiles) => model.send_msg({type: "backdrop", ...tiles})
    const address = html("input", {type: "text", required: "", placeholder: "…/{z}/{x}/{y}.png", spellcheck: "false"})
    const credit = html("input", {type: "text", required: "", placeholder: "© whoever made them"})
    const button = (text, act) => onPress(html("button", {type: "button", class: "wide"}, text), act)
    this.tiles = html("details", {}, html("summary", {}, "Web tiles"), html("form", {},
      html("p", {}, "Your browser fetches them, so their server learns where you look."),
      button("OpenStreetMap", () => send(OPEN_STREET_MAP)),
      html("label", {}, "Or a tile address", address), html("label", {}, "Credit", credit),
      html("button", {class: "wide"}, "Show these tiles")))
    this.tiles.addEventListener("submit", (event) => {
      event.preventDefault()
      send({address: address.value, credit: credit.value})
    })
    this.off = button("No background", () => send({}))
    this.menu = html("div", {class: "menu", hidden: ""}, this.overlays, html("b", {}, "Background"),
      ...fileButton(model, "Your own picture…", ".tif,.tiff,.png,.jpg,.jpeg,.tfw,.pgw,.jgw,.wld,.prj,.xml"),
      html("p", {}, "A GeoTIFF, or a PNG or JPEG with its world file."), this.tiles, this.off, this.problem)
    this.button = onPress(html("button", {class: "layers", "aria-label": "Layers", title: "Background and overlays"},
      svg("svg", {viewBox: "0 0 20 20"}, svg("path", {d: LAYERS_ICON}))), () => this.open(this.menu.hidden))
    this.menu.addEventListener("keydown", ({key}) => key === "Escape" && this.open(false))
  }

  open(open) {
    this.menu.hidden = !open
    this.button.setAttribute("aria-expanded", open)
  }

  listOverlays() {
    const entries = Object.entries(this.model.overlays)
    if (this.overlays.childElementCount !== entries.length) {
      this.overlays.replaceChildren(...entries.map(([name]) => {
        const box = html("input", {type: "checkbox"})
        box.addEventListener("change", () => this.model.send_msg({type: "overlay", name, on: box.checked}))
        return html("label", {}, box, name)
      }))
    }
    this.overlays.querySelectorAll("input").forEach((box, k) => { box.checked = entries[k][1] })
  }

  // Each piece is a unit square, which its matrix lays on the map.
  draw() {
    const {pieces = [], credit = "", problem = ""} = this.model.backdrop
    const earlier = this.shown
    this.shown = new Map(pieces.map(({url, matrix}) => {
      const image = earlier.get(url) ?? svg("image", {href: url, width: 1, height: 1, preserveAspectRatio: "none"})
      image.onload = () => { image.dataset.loaded = ""; this.report() }
      image.onerror = () => { image.dataset.failed = ""; this.report() }
      return [url, assign(image, {transform: `matrix(${matrix})`})]
    }))
    // The tiles of the view before stay underneath until these have come.
    this.stale = pieces.length ? [...earlier].filter(([url]) => !this.shown.has(url)).map(([, image]) => image) : []
    for (const image of [...this.layer.children]) {
      if (!this.stale.includes(image) && this.shown.get(image.getAttribute("href")) !== image) image.remove()
    }
    this.layer.append(...[...this.shown.values()].filter((image) => !image.parentNode))
    this.off.hidden = !pieces.length
    this.problem.textContent = problem
    this.text = credit
    if (problem) this.open(true)
    this.report()
  }

  report() {
    const images = [...this.shown.values()]
    const count = (state) => images.filter(({dataset}) => state in dataset).length
    if (count("loaded") + count("failed") === images.length) this.stale.splice(0).forEach((image) => image.remove())
    const lost = images.length > 0 && count("failed") === images.length
    this.credit.textContent = lost ? "No tile came. Check the address and the connection." : this.text
  }
}
