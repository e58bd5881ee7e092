// Plays a flood's frames in the browser, so that a room of players costs the server nothing.

const FILM_SECONDS = 9

class Player {
  constructor(show) {
    Object.assign(this, {show, film: {}, timer: null})
    this.button = html("button")
    this.slider = html("input", {type: "range", min: 0, "aria-label": "Time"})
    this.clock = html("output")
    this.bar = html("div", {class: "player", hidden: ""}, this.button, this.slider, this.clock)
    this.button.addEventListener("click", () => this.run(this.timer == null))
    this.slider.addEventListener("input", () => {
      this.run(false)
      this.seek(+this.slider.value)
    })
  }

  get loaded() { return this.film.frames != null }

  load(film) {
    this.film = film
    this.bar.hidden = !this.loaded
    if (this.loaded) {
      this.slider.max = film.frames.length - 1
      this.seek(0)
    }
    this.run(this.loaded)
  }

  run(playing) {
    clearInterval(this.timer)
    const count = this.film.frames?.length
    const next = () => this.seek((+this.slider.value + 1) % count)
    this.timer = playing ? setInterval(next, Math.min(1000 * FILM_SECONDS / count, 400)) : null
    assign(this.button, {"aria-label": playing ? "Pause" : "Resume", class: playing ? "pause" : "resume"})
  }

  seek(index) {
    this.slider.value = index
    this.clock.textContent = this.film.times[index]
    this.show({url: this.film.frames[index], box: this.film.box})
  }
}
