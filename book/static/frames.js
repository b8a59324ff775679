// The slider that stands in for an explorer shows one stored frame at a time.
document.addEventListener("input", ({ target }) => {
  const panel = target.closest(".ecoepi-frames");
  if (!panel) return;
  const frames = panel.querySelectorAll(".frame");
  frames.forEach((frame, number) => (frame.hidden = number !== target.valueAsNumber));
  const setting = frames[target.valueAsNumber].dataset.setting;
  panel.querySelector("output").textContent = setting;
  target.setAttribute("aria-valuetext", setting);
});
