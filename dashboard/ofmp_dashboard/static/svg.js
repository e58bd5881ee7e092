// Small helpers for building the map's elements. Text is only ever set as text.

function assign(node, attributes) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value)
  return node
}

function svg(tag, attributes = {}, ...children) {
  const node = assign(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes)
  node.append(...children)
  return node
}

function html(tag, attributes = {}, ...children) {
  const node = assign(document.createElement(tag), attributes)
  node.append(...children)
  return node
}

function showPicture(image, {url, box}) {
  image.style.display = url ? "" : "none"
  if (url) assign(image, {href: url, x: box[0], y: box[1], width: box[2], height: box[3]})
}

const clamp = (value, low, high) => Math.min(Math.max(value, low), high)
