// The card that tells of whatever was picked. It keeps to the corner farthest from that.

class Inspector {
  constructor(model, camera, view) {
    Object.assign(this, {model, camera})
    // Bokeh does not lay out a plot that is nested this deeply in a component with no layout of its own.
    const finish = view.after_layout.bind(view)
    view.after_layout = () => { view._compute_layout(); finish() }
    this.title = html("b")
    this.facts = html("p", {class: "facts"})
    this.note = html("p", {class: "note"})
    this.chart = html("div", {class: "figure"}, ...[model.get_child("chart")].filter(Boolean))
    const close = onPress(html("button", {"aria-label": "Close", title: "Close"}, "×"), () => model.send_msg({type: "close"}))
    this.card = html("section", {class: "inspector", hidden: ""}, close, this.title, this.facts, this.chart, this.note)
  }

  draw() {
    const {title, facts = "", note = "", charted = false, waiting = false} = this.model.inspector
    this.card.hidden = title == null
    this.title.textContent = title ?? ""
    this.facts.replaceChildren(...facts.split(" · ").map((fact) => html("span", {}, fact)))
    this.note.textContent = note
    this.chart.hidden = !charted
    this.chart.classList.toggle("waiting", waiting)
    this.arrange()
  }

  arrange() {
    const {camera, card, model: {chosen: {box}}} = this
    if (!box || !camera.ready) return
    const [x, y] = camera.toScreen((box[0] + box[2]) / 2, (box[1] + box[3]) / 2)
    card.classList.toggle("right", x < camera.width / 2)
    card.classList.toggle("low", y < camera.height / 2)
  }
}
