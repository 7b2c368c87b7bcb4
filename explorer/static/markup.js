export function render({ model }) {
  const element = document.createElement("div")
  element.className = "markup"
  const show = () => (element.innerHTML = model.html)
  model.on("html", show)
  show()
  element.addEventListener("click", (event) => {
    const target = event.target.closest("[data-key]")
    if (target) model.send_msg(target.dataset.key)
  })
  return element
}
